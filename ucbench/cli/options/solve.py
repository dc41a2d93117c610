"""The options that `solve`, `check` and `backtest` share, declared once."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ucbench.model.errors import InputError
from ucbench.solvers.registry import BUILT_IN

ConfigArgument = Annotated[Path, typer.Argument(help="The unit, as a TOML config.")]
PlantOrSystemArgument = Annotated[
    Path, typer.Argument(help="A unit's TOML config; or a system, as TOML or as a pglib-uc case.")
]
PricesOption = Annotated[Path | None, typer.Option(help="A price file, in place of the config's.")]
StepsOption = Annotated[
    str | None,
    typer.Option(metavar="N", help="The horizon, in place of the config's: steps, or 12h, 1d, 1w, 1y."),
]
SolverOption = Annotated[str, typer.Option(help=f"{', '.join(BUILT_IN)} or module:function.")]
ScheduleOption = Annotated[Path | None, typer.Option(help="Write the schedule to this .csv or .xlsx file.")]
AccountsOption = Annotated[Path | None, typer.Option(help="Write the accounts to this .xlsx or .csv file.")]
ByOption = Annotated[Literal["year", "month", "week", "day"], typer.Option(help="The accounts' period.")]
AfterOption = Annotated[
    Path | None,
    typer.Option(help="Go on from this schedule file: its end, its state and what it used of the caps."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
GapOption = Annotated[
    float, typer.Option(help="The relative gap at which a MILP, or a DP under caps, stops.")
]
GridOption = Annotated[float, typer.Option(help="The classic DP's power grid, in MW.")]
BackendOption = Annotated[str | None, typer.Option(help="A PuLP solver for the MILP, in place of CBC.")]


def refuse_options(config: Path, kind: str, **options: object) -> None:
    """An option that is passed over in silence would seem to have acted."""
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{config} is {kind}, which takes no --{name.replace('_', '-')}")
