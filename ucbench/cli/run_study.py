"""What `run`, `sensitivity` and `paper` say while a study goes on and once it has ended."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from ucbench.bench.execution.study import Session, Study, open_session
from ucbench.bench.isolation.system import usable_cores
from ucbench.bench.records.contradictions import contradictions, method_name, problem_key
from ucbench.bench.records.record import Cell, Record
from ucbench.bench.settings import ExecutionOptions, Settings
from ucbench.cli.output import printable, warn
from ucbench.cli.progress import progress_bar
from ucbench.model.errors import InputError
from ucbench.model.status import Status
from ucbench.report.publish import write_report
from ucbench.report.rendering.document import Picture
from ucbench.report.terminal import print_run
from ucbench.report.view import status_word
from ucbench.solvers.registry import solver_info, solvers_reading

_MOST_LINES = 10
_INTERRUPTED = 130


def run_study(study: Study, execution: ExecutionOptions) -> None:
    """Measure, report, and exit with the code that the results call for."""
    warn_of_notices(study)
    with measured(study, execution) as session:
        record, folder = session.record, session.folder
        week = week_pictures(study) if execution.figures else []
        write_report(record, folder, figures=execution.figures, more_pictures=week)
    print_run(record)
    say_where_saved(folder, execution)
    raise typer.Exit(report_faults(record, _unasked(study.settings)))


def _unasked(settings: Settings) -> tuple[str, ...]:
    """The solvers that the user has neither named nor given an option of their own."""
    if "solvers" not in settings.unset:
        return ()
    given = {
        name for name in ("grid_mw", "milp_backend") if getattr(settings, name) != getattr(Settings, name)
    }
    return tuple(name for name in settings.solvers if given.isdisjoint(solver_info(name).options))


@contextmanager
def measured(study: Study, execution: ExecutionOptions, resume_as: str = "") -> Iterator[Session]:
    """Gives the finished study while its folder is locked.

    `resume_as` is the `--name` that resumes it, where that is not its folder's.
    """
    _check_solvers(study, locally=execution.scheduler is None)
    if execution.jobs > usable_cores():
        warn(f"{execution.jobs} jobs share {usable_cores()} cores, which makes every time longer")
    with open_session(study, execution) as session:
        _finish(session, resume_as or session.folder.name)
        yield session


def week_pictures(study: Study) -> list[Picture]:
    """A schedule is too long for the record, so this one picture is made from the problem."""
    if study.kind != "run" or len(study.instances) > 1 or not study.instances[0].kind.is_papers:
        return []
    from ucbench.bench.sample_week import sample_week
    from ucbench.report.single_unit.week import week_picture

    week = sample_week(study.instances[0].problem, study.settings.gap, study.settings.time_limit)
    return [week_picture(week)] if week else []


def warn_of_notices(study: Study) -> None:
    _warn_of((notice for each in study.instances for notice in each.instance.notices), "notice")


def say_where_saved(folder: Path, execution: ExecutionOptions) -> None:
    print(printable(f"Saved in {folder}" + (f"; open {folder / 'report.html'}" if execution.figures else "")))


def _check_solvers(study: Study, locally: bool) -> None:
    """A misspelt name should cost no run. What a cluster has installed is known only there."""
    settings, kind = study.settings, study.instances[0].kind
    for name in settings.solvers:
        if name not in kind.solvers and (locally or ":" not in name):
            kind.problems.find(name)
    takers = solvers_reading("milp_backend")
    if settings.milp_backend and not set(takers) & set(settings.solvers):
        raise InputError(f"--milp-backend is for {' and '.join(takers)}, and --solvers names none of them")
    if settings.milp_backend and locally:
        from ucbench.solvers.milp.backends.choice import installed_name

        installed_name(settings.milp_backend)


def _finish(session: Session, name: str) -> None:
    record, total = session.record, sum(task.cell_count for task in session.study.tasks)
    if record.complete:
        warn(f"{session.folder} is finished already")
    elif record.resumptions:
        warn(f"resuming {session.folder}, which has {len(record.cells)} of {total} cells")
    try:
        with progress_bar(total, "cells", len(record.cells)) as advance:
            session.finish(
                on_cell=lambda cell: advance(1, _outcome(cell)),
                on_extra_horizons=lambda: advance(0, "timing extra horizons for the growth fits"),
            )
    except (KeyboardInterrupt, OSError, InputError) as error:
        if session.is_saved:
            rest = f'repeat the command with --resume --name "{name}" for the rest'
            warn(f"{session.folder} keeps the finished cells; {rest}", label="stopped")
        if isinstance(error, KeyboardInterrupt):
            raise typer.Exit(_INTERRUPTED) from None
        if isinstance(error, OSError) and not error.filename:
            raise InputError(f"{session.folder}: {error.strerror or error}") from None
        raise


def _outcome(cell: Cell) -> str:
    return f"{method_name(cell)} on {cell.unit}, {cell.steps:,} steps: {status_word(cell)}"


def report_faults(record: Record, may_refuse: Collection[str] = ()) -> int:
    """Name what went wrong, and return the exit code. A refusal is bad usage, but for `may_refuse`."""
    # An extra horizon may be too short for a minimum that the run's own can meet.
    cells = record.cells + [cell for cell in record.extra_cells if cell.status == Status.ERROR]
    may_refuse = () if all(cell.refused for cell in cells) else may_refuse
    faults = {"contradiction": contradictions(record)}
    for status in (Status.ERROR, Status.INFEASIBLE):
        faults[status] = [_reason(cell) for cell in cells if cell.status == status and not cell.refused]
    for label, lines in faults.items():
        _warn_of(lines, label)
    _warn_of((cell.reason for cell in cells if cell.refused and cell.solver in may_refuse), "notice")
    refusals = [_reason(cell) for cell in cells if cell.refused and cell.solver not in may_refuse]
    _warn_of(refusals, "error")
    return 2 if refusals else int(any(faults.values()))


def _reason(cell: Cell) -> str:
    return f"{problem_key(cell)}: {method_name(cell)}: {cell.reason or 'no reason given'}"


def _warn_of(messages: Iterable[str], label: str) -> None:
    lines = list(dict.fromkeys(messages))
    for line in lines[:_MOST_LINES]:
        warn(line, label)
    if len(lines) > _MOST_LINES:
        warn(f"and {len(lines) - _MOST_LINES:,} more; the run's record has them all", label)
