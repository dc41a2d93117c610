"""`ucbench solve`: one schedule, with its summary, its table and its plot."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.cli.output import warn
from ucbench.cli.price_options import with_price_options
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError
from ucbench.model.status import Status

if TYPE_CHECKING:
    from ucbench.model.problem import Problem
    from ucbench.solvers.solution import Solution

_FINDINGS = (Status.INFEASIBLE, Status.NO_SOLUTION, Status.ERROR)
_NOT_CSV = (".xlsx", ".xls", ".parquet", ".json", ".toml", ".gz", ".zip", ".png", ".svg", ".pdf")


@with_price_options
def command(
    config: Annotated[Path, typer.Argument(help="The unit, as a TOML config.")],
    prices: Annotated[Path | None, typer.Option(help="A price file, in place of the config's.")] = None,
    steps: Annotated[int | None, typer.Option(min=1, help="The horizon, in place of the config's.")] = None,
    solver: Annotated[str, typer.Option(help="dpsp, dp, cdp, milp, milp-highs or module:function.")] = "dpsp",
    schedule: Annotated[Path | None, typer.Option(help="Write the schedule to this CSV file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Plot the schedule: a .png, .svg or .pdf file.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    gap: Annotated[
        float, typer.Option(help="The relative gap at which a MILP, or a DP under caps, stops.")
    ] = 0.02,
    grid_mw: Annotated[float, typer.Option(help="The power grid of cdp, in MW.")] = 10.0,
    time_limit: Annotated[float | None, typer.Option(help="Seconds after which the solver stops.")] = None,
    milp_backend: Annotated[str | None, typer.Option(help="A PuLP solver for milp, in place of CBC.")] = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Find one unit's best schedule, and show what it earns."""
    from ucbench.inputs.load import Loader
    from ucbench.solvers.solution import solve

    problem = Loader(read_options).load(config, prices, steps)
    for notice in problem.origin.notices:
        warn(notice)
    _check_outputs(problem, schedule, plot)
    solution = solve(
        problem, solver, gap=gap, grid_mw=grid_mw, time_limit=time_limit, milp_backend=milp_backend
    )
    _print(solution, as_json)
    _write(solution, schedule, plot)
    if solution.status in _FINDINGS:
        warn(solution.reason or "no schedule was found", label=solution.status)
        raise typer.Exit(1)


def _check_outputs(problem: "Problem", schedule: Path | None, plot: Path | None) -> None:
    """Before the solver runs, which may take long."""
    from ucbench.inputs.config.files import input_files

    for path in filter(None, (schedule, plot)):
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; give a file's name")
        # Writing makes missing folders, after which `new/../prices.csv` is the input too.
        target = path.resolve()
        if target.exists() and any(
            each.exists() and target.samefile(each) for each in input_files(problem.origin)
        ):
            raise InputError(f"{path}: this is one of the inputs; write to another file")
    if schedule and schedule.suffix.lower() in _NOT_CSV:
        raise InputError(f"{schedule}: the schedule is written as CSV, so let its name end in .csv")
    if plot:
        from ucbench.report.plots.style import FORMATS

        if plot.suffix.lower().removeprefix(".") not in FORMATS:
            raise InputError(f"{plot}: a plot's name must end in .png, .svg or .pdf")


def _print(solution: "Solution", as_json: bool) -> None:
    from ucbench.cli.summary import print_json, print_text

    problem = solution.problem
    if as_json:
        names = ("solver", "status", "reason", "bound_eur", "gap", "counters")
        print_json(
            problem,
            solution.accounts,
            {name: getattr(solution, name) for name in names},
            solution.cap_prices_eur,
        )
        return
    lines = [("Solver", solution.solver), ("Status", solution.status.value)]
    if solution.reason and solution.status not in _FINDINGS:
        lines.append(("Reason", solution.reason))
    if solution.bound_eur is not None and solution.status != Status.OPTIMAL:
        gap = "" if solution.gap is None else f", a gap of {100 * solution.gap:.3g} %"
        lines.append(("Bound", f"{solution.bound_eur:,.2f} {problem.origin.currency}{gap}"))
    print_text(problem, solution.accounts, lines, solution.cap_prices_eur)


def _write(solution: "Solution", schedule: Path | None, plot: Path | None) -> None:
    problem = solution.problem
    if solution.schedule is None:
        for path in filter(None, (schedule, plot)):
            warn(f"{path} was not written, as there is no schedule")
        return
    if schedule:
        from ucbench.inputs.schedule_file import write_schedule

        write_schedule(problem, solution.schedule, schedule)
    if plot:
        from ucbench.report.plots.schedule_plot import schedule_figure
        from ucbench.report.plots.style import save_figure

        revenue = f"{solution.revenue_eur:z,.0f} {problem.origin.currency}"
        title = f"{problem.unit.name}: {revenue} by {solution.solver}"
        save_figure(schedule_figure(problem, solution.schedule, title), plot)
