"""`milp-paper`. The conformance suite holds it to the optima."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers.milp.models import SIMPLE, optimum, relaxed_revenue
from ucbench.model.caps import Cap
from ucbench.model.reserves import Reserve
from ucbench.model.unit import PiecewiseCurve
from ucbench.solvers.milp.backends.highs import Highs
from ucbench.solvers.unit.milp.paper.formulation import PaperFormulation


def curved(middle_heat, **series):
    return make_problem(
        [50], make_unit(curve=PiecewiseCurve(((100, 200), (150, middle_heat), (200, 400)))), **series
    )


@pytest.mark.parametrize(
    ("problem", "feature"),
    [
        (replace(SIMPLE, caps=[Cap(sum="starts", limit=1)]), "caps"),
        (
            replace(SIMPLE, reserves=[Reserve(name="r", direction="up", max_mw=5, price_eur_per_mw_h=1)]),
            "reserves",
        ),
        (curved(350), "a fuel curve that is not convex"),
        (curved(250, fuel_eur_per_mwh=-1), "a negative price of heat"),
    ],
)
def test_it_refuses_by_name_what_it_cannot_express(problem, feature):
    with pytest.raises(ucbench.InputError, match=f"milp-paper does not cover {feature}"):
        ucbench.solve(problem, "milp-paper")


def test_its_relaxation_is_as_weak_as_the_papers():
    problem = ucbench.load(ROOT / "configs" / "ccgt.toml", steps=192)
    problem = problem.with_prices(30 + 25 * np.sin(np.arange(192) / 8))
    best = optimum(problem)
    assert relaxed_revenue(problem) < 1.01 * best < 1.1 * best < relaxed_revenue(problem, PaperFormulation)


def test_the_backend_gets_it_in_one_piece(monkeypatch):
    monkeypatch.delattr(Highs, "relax")
    solution = ucbench.solve(make_problem([50] * 700), "milp-paper", milp_backend="HiGHS")
    assert solution.revenue_eur == pytest.approx(700 * 6000)
