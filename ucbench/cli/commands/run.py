"""`ucbench run`: every solver on every plant or system, price file and horizon."""

from pathlib import Path
from typing import Annotated

import typer

from ucbench.bench.settings import ExecutionOptions, Settings
from ucbench.cli.options.config import SetOption, parse_overrides
from ucbench.cli.options.price import with_price_options
from ucbench.cli.options.study import NoExtraHorizonsOption, with_study_options
from ucbench.inputs.series.options import ReadOptions


@with_price_options
@with_study_options
def command(
    configs: Annotated[
        list[Path], typer.Argument(help="Configs of plants or systems, pglib-uc cases, folders or patterns.")
    ],
    prices: Annotated[
        list[Path] | None,
        typer.Option(help="A price file or a pattern, in place of the configs'. Repeatable."),
    ] = None,
    horizons: Annotated[
        str | None, typer.Option(help="Such as 96,672 (steps), 1d,1w,1y or paper. Default: the config's.")
    ] = None,
    overrides: SetOption = None,
    no_extra_horizons: NoExtraHorizonsOption = False,
    *,
    settings: Settings,
    execution: ExecutionOptions,
    read_options: ReadOptions,
) -> None:
    """Measure the solvers' time, memory and revenue or cost, and write a report."""
    from ucbench.bench.horizons import parse_horizons
    from ucbench.bench.instances import load_instances
    from ucbench.bench.studies import horizon_study
    from ucbench.cli.run_study import run_study

    lengths = () if horizons is None else parse_horizons(horizons)
    instances = load_instances(configs, prices or [], lengths, read_options, parse_overrides(overrides))
    study = horizon_study(instances, lengths, settings, read_options, extra_horizons=not no_extra_horizons)
    run_study(study, execution)
