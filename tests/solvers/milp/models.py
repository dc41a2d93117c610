"""What the MILP's tests share."""

from functools import cache

import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from tests.solvers.instances import random_problem
from ucbench.solvers.milp.backends.highs import Highs
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.program import Program
from ucbench.solvers.unit.milp.model.formulation import Formulation
from ucbench.solvers.unit.milp.step_data import StepData

both = pytest.mark.parametrize("solver", ["milp", "milp-highs"])
SIMPLE = make_problem([50, 10, 50], make_unit(ramp_up_mw=30))


def optimum(problem):
    return ucbench.solve(problem, "dp").revenue_eur


def matrix_of(problem, formulation=Formulation):
    program = Program(problem.steps, Deadline(None))
    formulation(program, StepData(problem))
    return program.matrix()


def relaxed_revenue(problem, formulation=Formulation):
    matrix = matrix_of(problem, formulation)
    return -matrix.least_cost(Highs().relax(matrix, 60).duals)


@cache
def loose_problems():
    """Problems whose relaxation lies clearly above the optimum, so that a solver has to branch."""
    found = []
    for seed in range(400):
        problem = random_problem(seed, 20, curve="linear")
        if (best := optimum(problem)) and relaxed_revenue(problem) > best + 0.002 * abs(best) > 0:
            found.append(problem)
        if len(found) == 3:
            return found
    pytest.fail("no such problems among the seeds")
