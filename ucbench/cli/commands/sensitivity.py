"""`ucbench sensitivity`: time and revenue against the price factor, the MILP's gap and cdp's grid."""

from pathlib import Path
from typing import Annotated

import typer

from ucbench.bench.settings import ExecutionOptions, Settings, check_gap, check_positive, numbers
from ucbench.cli.options.config import SetOption, parse_overrides
from ucbench.cli.options.price import with_price_options
from ucbench.cli.options.study import with_study_options
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError


@with_price_options
@with_study_options
def command(
    config: Annotated[Path, typer.Argument(help="The unit, as a TOML config.")],
    prices: Annotated[Path | None, typer.Option(help="A price file, in place of the config's.")] = None,
    factors: Annotated[str, typer.Option(help="Factors on the prices, or none.")] = "0.5,0.75,1,1.25,1.5",
    gaps: Annotated[str, typer.Option(help="Gaps for the solvers that take one, or none.")] = "0.02,0.001",
    grids: Annotated[str, typer.Option(help="Grids for cdp in MW, or none.")] = "40,20,10,5,1",
    steps: Annotated[
        int | None, typer.Option(min=1, help="The horizon. Default: 672, or the config's if that is shorter.")
    ] = None,
    overrides: SetOption = None,
    *,
    settings: Settings,
    execution: ExecutionOptions,
    read_options: ReadOptions,
) -> None:
    """Measure time and revenue against the price level, the MILP's gap and the grid of cdp."""
    from ucbench.bench.horizons import Horizon
    from ucbench.bench.instances import load_instance
    from ucbench.bench.studies import sensitivity_study
    from ucbench.cli.run_study import run_study

    sweeps = _sweeps(factors, gaps, grids)
    horizons = [Horizon(steps)] if steps else []
    loaded = load_instance(config, prices, horizons, read_options, parse_overrides(overrides))
    run_study(sensitivity_study(loaded, steps, sweeps, settings, read_options), execution)


def _sweeps(factors: str, gaps: str, grids: str) -> dict[str, list[float]]:
    sweeps = {
        "factors": numbers("--factors", factors),
        "gaps": numbers("--gaps", gaps),
        "grids": numbers("--grids", grids),
    }
    for factor in sweeps["factors"]:
        if not 0 <= factor <= 1000:
            raise InputError(f"--factors: {factor:g} is not from 0 to 1000")
    for gap in sweeps["gaps"]:
        check_gap("--gaps", gap)
    for grid in sweeps["grids"]:
        check_positive("--grids", grid)
    return {name: sorted(values) for name, values in sweeps.items()}
