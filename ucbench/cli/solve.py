"""`ucbench solve`: one schedule, with its summary, its table and its plot."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.cli.config_options import SetOption, parse_overrides
from ucbench.cli.output import warn
from ucbench.cli.output_files import check_outputs, write_schedule
from ucbench.cli.price_options import with_price_options
from ucbench.cli.solve_options import (
    BackendOption,
    ConfigArgument,
    GapOption,
    GridOption,
    JsonOption,
    PricesOption,
    ScheduleOption,
    SolverOption,
    StepsOption,
)
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.status import Status
from ucbench.solvers.registry import DEFAULT_SOLVER

if TYPE_CHECKING:
    from ucbench.solvers.solution import Solution

_FINDINGS = (Status.INFEASIBLE, Status.NO_SOLUTION, Status.ERROR)


@with_price_options
def command(
    config: ConfigArgument,
    prices: PricesOption = None,
    steps: StepsOption = None,
    solver: SolverOption = DEFAULT_SOLVER,
    schedule: ScheduleOption = None,
    plot: Annotated[Path | None, typer.Option(help="Plot the schedule: a .png, .svg or .pdf file.")] = None,
    as_json: JsonOption = False,
    gap: GapOption = 0.02,
    grid_mw: GridOption = 10.0,
    time_limit: Annotated[float | None, typer.Option(help="Seconds after which the solver stops.")] = None,
    milp_backend: BackendOption = None,
    settings: SetOption = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Find one unit's best schedule, and show what it earns."""
    from ucbench.inputs.load import Loader
    from ucbench.solvers.solution import solve

    problem = Loader(read_options).load(config, prices, steps, parse_overrides(settings))
    for notice in problem.origin.notices:
        warn(notice)
    check_outputs(problem, schedule, plot)
    solution = solve(
        problem, solver, gap=gap, grid_mw=grid_mw, time_limit=time_limit, milp_backend=milp_backend
    )
    _print(solution, as_json)
    _write(solution, schedule, plot)
    if solution.status in _FINDINGS:
        warn(solution.reason or "no schedule was found", label=solution.status)
        raise typer.Exit(1)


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
        write_schedule(problem, solution.schedule, schedule)
    if plot:
        from ucbench.report.plots.schedule_plot import schedule_figure
        from ucbench.report.plots.style import save_figure

        revenue = f"{solution.revenue_eur:z,.0f} {problem.origin.currency}"
        title = f"{problem.unit.name}: {revenue} by {solution.solver}"
        save_figure(schedule_figure(problem, solution.schedule, title), plot)
