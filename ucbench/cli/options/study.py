"""The options that `run`, `sensitivity` and `paper` share, declared once."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ucbench.bench.kind import PLANT, SYSTEM
from ucbench.bench.settings import ExecutionOptions, Settings, words


def _measuring(text: str, **limits: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="Measuring", **limits)


def _storing(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Storing the run")


_SOLVERS = "Solvers, parted by commas; your own as module:function."
_DEFAULT_SOLVERS = f"Default: {','.join(PLANT.solvers)}, and for systems {','.join(SYSTEM.solvers)}."
_DEFAULT_GAP = f"Default: {PLANT.gap:g}, and for systems {SYSTEM.gap:g}."
SolversOption = Annotated[str, typer.Option(help=_SOLVERS)]
NoExtraHorizonsOption = Annotated[
    bool,
    typer.Option(
        "--no-extra-horizons", help="Add no horizons for the growth fits.", rich_help_panel="Measuring"
    ),
]


def _shared(
    *,
    solvers: Annotated[str | None, typer.Option(help=f"{_SOLVERS} {_DEFAULT_SOLVERS}")] = None,
    gap: Annotated[
        float | None, typer.Option(help=f"The relative gap at which a search may stop. {_DEFAULT_GAP}")
    ] = None,
    grid_mw: Annotated[float, typer.Option(help="The power grid of cdp, in MW.")] = Settings.grid_mw,
    milp_backend: Annotated[str | None, typer.Option(help="A PuLP solver in place of CBC.")] = None,
    repeats: Annotated[
        int | None, _measuring("Samples a cell, within its time limit. Default: 7, within a tenth of it.")
    ] = None,
    time_limit: Annotated[float, _measuring("Seconds for a cell, with its repeats.")] = Settings.time_limit,
    memory_limit: Annotated[float | None, _measuring("MB for a cell, above the warm worker.")] = None,
    jobs: Annotated[int, _measuring("Problems to work on at once.", min=1, max=1024)] = 1,
    scheduler: Annotated[str | None, _measuring("Solve on the Dask cluster at this address.")] = None,
    out: Annotated[Path, _storing("The folder that gets the run's folder.")] = Path("results"),
    name: Annotated[str | None, _storing("The run's name. Default: the date and time.")] = None,
    resume: Annotated[
        bool, _storing("Finish the named run, or the latest unfinished one.", "--resume")
    ] = False,
    no_report: Annotated[bool, _storing("Skip the figures and report.html.", "--no-report")] = False,
) -> dict[str, Any]:
    settings = Settings(
        solvers=PLANT.solvers if solvers is None else words("--solvers", solvers),
        repeats=repeats,
        gap=PLANT.gap if gap is None else gap,
        grid_mw=grid_mw,
        milp_backend=milp_backend,
        time_limit=time_limit,
        memory_limit=memory_limit,
        unset=tuple(name for name, value in (("solvers", solvers), ("gap", gap)) if value is None),
    )
    execution = ExecutionOptions(
        out=out, name=name, resume=resume, jobs=jobs, scheduler=scheduler, figures=not no_report
    )
    return {"settings": settings, "execution": execution}


def with_study_options(command: Callable[..., None]) -> Callable[..., None]:
    """Put these options in place of the command's keyword-only parameters `settings` and `execution`.

    A command that declares one of the options itself gives it another default, and is not passed it.
    """
    added = inspect.signature(_shared).parameters
    own = inspect.signature(command).parameters

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        shared = _shared(**{name: arguments.pop(name) for name in added})
        command(**arguments, **shared)

    parameters = [each for name, each in (own | added | own).items() if name not in ("settings", "execution")]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return wrapper
