"""`ucbench sensitivity`: time and revenue against the price factor, the MILP's gap and cdp's grid."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ucbench.bench.settings import ExecutionOptions, Settings, check_gap, check_positive, numbers
from ucbench.cli.price_options import with_price_options
from ucbench.cli.study_options import with_study_options
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError

_DEFAULT_STEPS = 672


@with_price_options
@with_study_options
def command(
    config: Annotated[Path, typer.Argument(help="The unit, as a TOML config.")],
    prices: Annotated[Path | None, typer.Option(help="A price file, in place of the config's.")] = None,
    factors: Annotated[str, typer.Option(help="Factors on the prices, or none.")] = "0.5,0.75,1,1.25,1.5",
    gaps: Annotated[str, typer.Option(help="Gaps for the MILPs, or none.")] = "0.02,0.001",
    grids: Annotated[str, typer.Option(help="Grids for cdp in MW, or none.")] = "40,20,10,5,1",
    steps: Annotated[
        int | None, typer.Option(min=1, help="The horizon. Default: 672, or the config's if that is shorter.")
    ] = None,
    *,
    settings: Settings,
    execution: ExecutionOptions,
    read_options: ReadOptions,
) -> None:
    """Measure time and revenue against the price level, the MILP's gap and the grid of cdp."""
    from ucbench.bench.execution.plan import plan_sensitivity
    from ucbench.bench.execution.study import Study
    from ucbench.bench.horizons import Horizon
    from ucbench.bench.instances import load_instances
    from ucbench.cli.run_study import run_study

    sweeps = _sweeps(factors, gaps, grids)
    instances = load_instances(
        [config], [prices] if prices else [], [Horizon(steps)] if steps else [], read_options
    )
    if len(instances) > 1:
        raise InputError(f"{config}: a sensitivity study takes one config and one price file")
    steps = steps or min(instances[0].problem.steps, _DEFAULT_STEPS)
    tasks = plan_sensitivity(instances[0], steps, settings, **sweeps)
    if not tasks:
        raise InputError("there is nothing to vary: give --factors, --gaps with a MILP, or --grids with cdp")
    options = {"steps": steps, **sweeps, **asdict(read_options)}
    run_study(Study("sensitivity", instances, settings, tasks, options), execution)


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
