from dataclasses import fields

import pytest

from tests.helpers import make_problem
from ucbench import Status, solve
from ucbench.solvers.answer import Options
from ucbench.solvers.registry import BUILT_IN, Family, solver_info


@pytest.mark.parametrize("entry", BUILT_IN.values(), ids=BUILT_IN)
def test_an_entry_says_what_its_solver_does(entry):
    assert set(entry.options_read(extended=True)) <= {each.name for each in fields(Options)}
    solution = solve(make_problem([50, 0]), entry.name, gap=0)
    assert (solution.status == Status.OPTIMAL) == entry.exact
    assert bool(solution.phases_s) == (entry.family is Family.MILP)


def test_any_other_name_is_a_users_own_solver():
    entry = solver_info("mine:solve")
    assert (entry.family, entry.exact, entry.options) == (Family.OWN, False, ())
