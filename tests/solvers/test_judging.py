"""What becomes of a solver's answer once the validator has seen it."""

from dataclasses import fields

import pytest

import ucbench
from tests.helpers import make_problem
from ucbench import Status
from ucbench.solvers.answer import Answer
from ucbench.solvers.solution import judge

PROBLEM = make_problem([30])


def judged(status, bound):
    return judge(PROBLEM, "any", Answer(status, ucbench.solve(PROBLEM, "cdp").schedule, bound))


@pytest.mark.parametrize(("bound", "status"), [(2000.004, "optimal"), (2000.01, "error"), (1999.99, "error")])
def test_an_optimum_that_is_a_cent_off_is_an_error(bound, status):
    assert judged(Status.OPTIMAL, bound).status == status


def test_the_gap_is_a_share_of_the_revenue():
    assert judged(Status.WITHIN_GAP, 2500).gap == 0.25


def test_a_solution_and_its_accounts_have_all_their_fields():
    solution = ucbench.solve(PROBLEM)
    for each in (solution, solution.accounts):
        assert set(vars(each)) == {field.name for field in fields(each)}
