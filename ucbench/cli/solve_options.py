"""The options that `solve`, `check` and `backtest` share, declared once."""

from pathlib import Path
from typing import Annotated

import typer

from ucbench.solvers.registry import BUILT_IN

ConfigArgument = Annotated[Path, typer.Argument(help="The unit, as a TOML config.")]
PricesOption = Annotated[Path | None, typer.Option(help="A price file, in place of the config's.")]
StepsOption = Annotated[int | None, typer.Option(min=1, help="The horizon, in place of the config's.")]
SolverOption = Annotated[str, typer.Option(help=f"{', '.join(BUILT_IN)} or module:function.")]
ScheduleOption = Annotated[Path | None, typer.Option(help="Write the schedule to this CSV file.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
GapOption = Annotated[
    float, typer.Option(help="The relative gap at which a MILP, or a DP under caps, stops.")
]
GridOption = Annotated[float, typer.Option(help="The classic DP's power grid, in MW.")]
BackendOption = Annotated[str | None, typer.Option(help="A PuLP solver for the MILP, in place of CBC.")]
