"""`ucbench solve`: one schedule, with its summary, its tables and its plot."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ucbench.cli.options.config import SetOption, parse_overrides
from ucbench.cli.options.price import with_price_options
from ucbench.cli.options.solve import (
    AccountsOption,
    AfterOption,
    BackendOption,
    ByOption,
    GridOption,
    JsonOption,
    PlantOrSystemArgument,
    PricesOption,
    ScheduleOption,
    StepsOption,
    refuse_options,
)
from ucbench.cli.output import warn
from ucbench.cli.output_files import Outputs
from ucbench.cli.search_progress import showing_search
from ucbench.inputs.series.options import ReadOptions
from ucbench.solvers.registry import BUILT_IN, DEFAULT_SOLVER, DEFAULT_SYSTEM_GAP, SYSTEM_SOLVERS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ucbench.model.problem import Problem
    from ucbench.solvers.solution import Solution

_SOLVERS = (
    f"{', '.join(BUILT_IN)} or module:function (default: {DEFAULT_SOLVER}). "
    f"For a system: {', '.join(SYSTEM_SOLVERS)} (default: the first)."
)
_GAP = f"The proven gap at which a search stops (default: 0.02, and {DEFAULT_SYSTEM_GAP} for a system)."


def _for_systems(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Systems")


@with_price_options
def command(
    config: PlantOrSystemArgument,
    prices: PricesOption = None,
    steps: StepsOption = None,
    solver: Annotated[str | None, typer.Option(help=_SOLVERS)] = None,
    schedule: ScheduleOption = None,
    plot: Annotated[Path | None, typer.Option(help="Plot the schedule: a .png, .svg or .pdf file.")] = None,
    accounts: AccountsOption = None,
    by: ByOption = "month",
    after: AfterOption = None,
    as_json: JsonOption = False,
    gap: Annotated[float | None, typer.Option(help=_GAP)] = None,
    grid_mw: GridOption = 10.0,
    time_limit: Annotated[float | None, typer.Option(help="Seconds after which the solver stops.")] = None,
    milp_backend: BackendOption = None,
    settings: SetOption = None,
    every: Annotated[
        str | None, _for_systems("Decide so much at a time, in rolling windows: 1d, 1w.", "SPAN")
    ] = None,
    look_ahead: Annotated[
        str | None, _for_systems("How far each window looks beyond that (default: 1d).", "SPAN")
    ] = None,
    prices_to: Annotated[
        Path | None, _for_systems("Write the prices of power and reserve to this file.")
    ] = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Find the best schedule of one unit or of a system, and show what it earns or costs."""
    from ucbench.cli.summary.layout import has_failed
    from ucbench.inputs.system.load import is_system

    outputs, overrides = Outputs(schedule, plot, accounts, by, prices_to), parse_overrides(settings)
    options: dict[str, Any] = {"grid_mw": grid_mw, "time_limit": time_limit, "milp_backend": milp_backend}
    options |= {} if gap is None else {"gap": gap}
    if is_system(config):
        from ucbench.cli.system import solve_system

        refuse_options(
            config, "a system", prices=prices, accounts=accounts, after=after, **read_options.given()
        )
        options |= {"every": every, "look_ahead": look_ahead}
        solution: Any = solve_system(config, steps, overrides, solver, options, outputs, as_json)
    else:
        from ucbench.inputs.load import Loader

        refuse_options(config, "one plant", every=every, look_ahead=look_ahead, prices_to=prices_to)
        problem = Loader(read_options).load(config, prices, steps, overrides, after)
        for notice in problem.origin.notices:
            warn(notice)
        outputs.check(problem, *filter(None, [after]))
        solution = _solve_plant(problem, solver, options, outputs, as_json)
    if has_failed(solution):
        warn(solution.reason or "no schedule was found", label=solution.status)
        raise typer.Exit(1)


def _solve_plant(
    problem: "Problem", solver: str | None, options: dict[str, Any], outputs: Outputs, as_json: bool
) -> "Solution":
    from ucbench.cli.summary import print_json, print_text
    from ucbench.cli.summary.layout import outcome_facts, outcome_lines
    from ucbench.solvers.solution import solve

    currency = problem.origin.currency
    with showing_search("margin", currency):
        solution = solve(problem, solver, **options)
    prices = solution.cap_prices_eur
    if as_json:
        print_json(problem, solution.accounts, outcome_facts(solution), prices)
    else:
        print_text(problem, solution.accounts, outcome_lines(solution, currency), prices, solution.schedule)

    def figure() -> "Figure":
        from ucbench.report.plots.schedule_plot import schedule_figure

        assert solution.schedule
        title = f"{problem.unit.name}: {solution.revenue_eur:z,.0f} {currency} by {solution.solver}"
        return schedule_figure(problem, solution.schedule, title)

    outputs.write(problem, solution.schedule, figure)
    return solution
