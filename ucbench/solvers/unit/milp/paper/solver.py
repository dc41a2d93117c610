"""`milp-paper`: the paper's model, handed to the backend in one piece, with the backend's own settings."""

from ucbench.model.errors import InputError
from ucbench.model.optional_rules import in_words
from ucbench.model.problem import Problem
from ucbench.solvers import terms
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.milp.backends.choice import backend_named
from ucbench.solvers.unit.milp.paper.formulation import PaperFormulation
from ucbench.solvers.unit.milp.search import Search
from ucbench.solvers.unit.milp.solver import solve_model


def solve_paper(problem: Problem, options: Options) -> Answer:
    """Raises `InputError` with the name of whatever the paper's equations cannot express."""
    convex = terms.is_convex(problem.unit.curve)
    features = {
        in_words(problem.rules): problem.rules,
        "a fuel curve that is not convex": not convex,
        "a negative price of heat on a piecewise curve": convex and not terms.has_concave_margin(problem),
    }
    if lacking := [name for name, present in features.items() if present]:
        raise InputError(f"milp-paper does not cover {' or '.join(lacking)}; use milp, milp-highs or dpsp")
    return solve_model(
        problem, options, PaperFormulation, Search, backend_named(options.milp_backend, tuned=False)
    )
