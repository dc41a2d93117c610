"""What `solve` and `check` do with a system."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ucbench.cli.output import warn
from ucbench.cli.output_files import Outputs
from ucbench.cli.search_progress import showing_search
from ucbench.cli.summary.layout import outcome_facts, outcome_lines, verdict_facts, verdict_lines
from ucbench.cli.summary.system import print_system_json, print_system_text
from ucbench.inputs.system.load import load_system
from ucbench.model.errors import InputError
from ucbench.model.system.validator import validate_system
from ucbench.solvers.solution import solve
from ucbench.solvers.system.solution import SystemSolution
from ucbench.solvers.system.uplift import Uplift

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def solve_system(
    config: Path,
    steps: str | None,
    overrides: dict[str, Any],
    solver: str | None,
    options: dict[str, Any],
    outputs: Outputs,
    as_json: bool,
) -> SystemSolution:
    system = load_system(config, steps, overrides=overrides)
    for notice in system.origin.notices:
        warn(notice)
    if outputs.paths:
        from ucbench.inputs.system.config import system_files

        outputs.check_against(system_files(system))
    with showing_search("cost", system.origin.currency):
        solution = solve(system, solver, **options)
    uplift = _uplift(solution, options["time_limit"])
    if as_json:
        print_system_json(system, solution.accounts, outcome_facts(solution), uplift)
    else:
        print_system_text(system, solution.accounts, outcome_lines(solution, system.origin.currency), uplift)
    if solution.schedule is None:
        outputs.skip()
    elif outputs.paths:
        _write(solution, uplift, outputs)
    return solution


def _uplift(solution: SystemSolution, time_limit: float | None) -> Uplift | None:
    try:
        return solution.uplift(time_limit) if solution.schedule else None
    except InputError as error:  # another solver may cover what the decomposition does not
        warn(f"there are no prices: {error}")
        return None


def _write(solution: SystemSolution, uplift: Uplift | None, outputs: Outputs) -> None:
    from ucbench.model.system.frame import price_frame
    from ucbench.report.workbook import Sheet, write_tables

    system, currency = solution.system, solution.system.origin.currency

    def figure() -> "Figure":
        from ucbench.report.plots.system_plot import system_figure

        assert solution.schedule
        title = f"{system.name}: {solution.cost_eur:z,.0f} {currency} by {solution.solver}"
        return system_figure(system, solution.schedule, uplift.prices if uplift else None, title)

    sheet = partial(Sheet, keeps_names=True, clock=system.units[0].clock, synthetic=system.origin.synthetic)
    if outputs.schedule:
        write_tables(outputs.schedule, [sheet("Schedule", solution.frame())], currency)
    if outputs.prices and uplift:
        write_tables(outputs.prices, [sheet("Prices", price_frame(system, uplift.prices))], currency)
    outputs.write_plot(figure)


def check_system(
    config: Path, path: Path, steps: str | None, overrides: dict[str, Any], tolerance_mw: float, as_json: bool
) -> bool:
    """Whether the schedule is valid."""
    from ucbench.inputs.system.schedule_file import read_system_schedule

    whole = load_system(config, steps, overrides=overrides)
    system, schedule, own_notices = read_system_schedule(path, whole, may_end_early=steps is None)
    notices = [*whole.origin.notices, *own_notices]
    for notice in notices:
        warn(notice)
    verdict, clock = validate_system(system, schedule, tolerance_mw), system.units[0]
    if as_json:
        print_system_json(system, verdict.accounts, verdict_facts(clock, verdict.violations, notices))
    else:
        print_system_text(system, verdict.accounts, verdict_lines(clock, verdict.violations))
    return verdict.valid
