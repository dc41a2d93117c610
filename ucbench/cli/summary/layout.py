"""What the summaries of a plant and of a system share: their layout, and a solver's or a check's outcome."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ucbench.cli.output import printable
from ucbench.model.problem import Problem
from ucbench.model.rules import Violation
from ucbench.model.status import Status
from ucbench.model.validator import describe

if TYPE_CHECKING:
    from ucbench.solvers.solution import Solution
    from ucbench.solvers.system.solution import SystemSolution

Line = tuple[str, str]
Amount = tuple[str, str, str]  # its label, its figure, and its unit with any remark


def print_lines(lines: Iterable[Line]) -> None:
    for label, text in lines:
        print(f"{label:<10}{printable(text)}")


def print_amounts(amounts: Iterable[Amount]) -> None:
    print()
    for label, figure, unit in amounts:
        print(f"{label:<16}{figure:>17} {printable(unit)}".rstrip())


def horizon_line(problem: Problem) -> Line:
    first, end = (problem.time_at(step).isoformat(" ", "minutes") for step in (0, problem.steps))
    return "Horizon", f"{problem.steps} steps of {problem.step_minutes:g} minutes, {first} to {end}"


def has_failed(solution: "Solution | SystemSolution") -> bool:
    """A time limit is the user's own, so it is no failure."""
    return solution.schedule is None and solution.status != Status.TIME_LIMIT


def outcome_lines(solution: "Solution | SystemSolution", currency: str) -> list[Line]:
    lines = [("Solver", solution.solver), ("Status", solution.status.value)]
    if solution.reason and not has_failed(solution):  # else it is the command's last message
        lines.append(("Reason", solution.reason))
    if solution.bound_eur is not None and solution.status != Status.OPTIMAL:
        gap = "" if solution.gap is None else f", a gap of {100 * solution.gap:.3g} %"
        lines.append(("Bound", f"{solution.bound_eur:,.2f} {currency}{gap}"))
    return lines


def outcome_facts(solution: "Solution | SystemSolution") -> dict[str, object]:
    names = ("solver", "status", "reason", "bound_eur", "gap", "counters")
    return {name: getattr(solution, name) for name in names}


def verdict_lines(problem: Problem, violations: Sequence[Violation]) -> list[Line]:
    outcome = "invalid; the first breach of each rule follows" if violations else "valid"
    return [("Schedule", outcome), *(("Breach", describe(problem, each)) for each in violations)]


def verdict_facts(problem: Problem, violations: Sequence[Violation], notices: list[str]) -> dict[str, object]:
    listed = [vars(each) | {"time": problem.time_at(each.step).isoformat()} for each in violations]
    return {"valid": not violations, "violations": listed, "notices": notices}
