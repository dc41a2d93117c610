"""Solves the schedules that the paper's figures show."""

from typing import NamedTuple

from ucbench.inputs.examples import example_folder
from ucbench.inputs.load import load
from ucbench.model.errors import InputError
from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.solvers.registry import WITH_PREDICTION, Family, solvers_of
from ucbench.solvers.solution import Solution, solve

# Their windows are dates, so they keep their own prices.
_EXAMPLES = (
    (6, "derating", "A derating of the maximum power"),
    (9, "begun-ramp", "A ramp begun before the horizon"),
    (12, "clipped-cold-start", "A cold start clipped by the maximum power"),
)


class Illustration(NamedTuple):
    number: int  # of the paper's figure
    name: str
    subject: str
    solution: Solution


def illustrations(problem: Problem, time_limit_s: float) -> list[Illustration]:
    milp, dp = solvers_of(Family.MILP)[0], WITH_PREDICTION
    wanted = [
        (5, f"{milp}-schedule", f"The first week by {milp}", first_days(problem, 7), milp),
        (8, f"{dp}-schedule", f"The first two weeks by {dp}", first_days(problem, 14), dp),
        *((*each, load(example_folder() / "configs" / f"{each[1]}.toml"), dp) for each in _EXAMPLES),
    ]
    return [
        Illustration(number, name, subject, _solved(shown, solver, time_limit_s))
        for number, name, subject, shown, solver in wanted
    ]


def first_days(problem: Problem, days: int) -> Problem:
    return problem.head(min(problem.steps, max(round(days * 24 / problem.step_h), 1)))


def _solved(problem: Problem, solver: str, time_limit_s: float) -> Solution:
    """A refusal costs one figure, and not the report on all that was measured."""
    try:
        return solve(problem, solver, time_limit=time_limit_s)
    except InputError as error:
        return Solution(problem=problem, solver=solver, status=Status.ERROR, reason=str(error))
