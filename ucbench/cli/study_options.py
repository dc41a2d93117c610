"""The options that `run` and `sensitivity` share."""

from pathlib import Path
from typing import Annotated

import typer

_MEASURING, _STORING = "Measuring", "Storing the run"

Solvers = Annotated[str, typer.Option(help="Solvers, parted by commas; your own as module:function.")]
Gap = Annotated[float, typer.Option(help="The MILP's relative gap.")]
GridMw = Annotated[float, typer.Option(help="The power grid of cdp, in MW.")]
MilpBackend = Annotated[str | None, typer.Option(help="A PuLP solver for milp, in place of CBC.")]

Repeats = Annotated[
    int | None,
    typer.Option(
        help="Samples a cell, as far as its time limit allows. Default: 7, within a tenth of the limit.",
        rich_help_panel=_MEASURING,
    ),
]
TimeLimit = Annotated[
    float, typer.Option(help="Seconds for a cell, its repeats included.", rich_help_panel=_MEASURING)
]
MemoryLimit = Annotated[
    float | None, typer.Option(help="MB for a cell, above the warm worker.", rich_help_panel=_MEASURING)
]
Jobs = Annotated[
    int, typer.Option(min=1, max=1024, help="Problems to work on at once.", rich_help_panel=_MEASURING)
]
Scheduler = Annotated[
    str | None,
    typer.Option(help="Solve on the Dask cluster at this address.", rich_help_panel=_MEASURING),
]

Out = Annotated[Path, typer.Option(help="The folder that gets the run's folder.", rich_help_panel=_STORING)]
Name = Annotated[
    str | None, typer.Option(help="The run's name. Default: the date and time.", rich_help_panel=_STORING)
]
Resume = Annotated[
    bool,
    typer.Option(
        "--resume", help="Finish the named run, or the latest unfinished one.", rich_help_panel=_STORING
    ),
]
NoReport = Annotated[
    bool, typer.Option("--no-report", help="Skip the figures and report.html.", rich_help_panel=_STORING)
]
