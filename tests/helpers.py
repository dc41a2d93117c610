"""Builders and places that many tests share."""

import csv
import os
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from ucbench.model.problem import Problem, constant
from ucbench.model.unit import Initial, PolynomialCurve, Unit

ROOT = Path(__file__).resolve().parent.parent
REAL = Path(os.environ.get("UCBENCH_REAL_DATA") or ROOT / "no real data")

needs_real_data = pytest.mark.skipif(
    not REAL.is_dir(),
    reason="UCBENCH_REAL_DATA names no published data; see docs/internals/testing.md",
)


def reference_cases(folder):
    """Each case of a folder in tests/data: its name, config, optimum (None if infeasible) and tolerance."""
    cases = ROOT / "tests" / "data" / folder
    with (cases / "expected.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            revenue = None if row["revenue_eur"] == "infeasible" else float(row["revenue_eur"])
            yield row["case"], cases / row["case"] / "unit.toml", revenue, float(row["tolerance_eur"] or 0)


def make_unit(**changes):
    """100 to 200 MW. With `make_problem`'s fuel price a MWh costs 20 EUR, and nothing else costs."""
    return Unit(**{"p_min_mw": 100.0, "p_max_mw": 200.0, "curve": PolynomialCurve(0.0, 2.0)} | changes)


def make_problem(prices, unit=None, initial=None, step_minutes=60, must_run=False, **series):
    """A series is given by its `Problem` name, as a number or a list."""
    unit, steps = unit or make_unit(), len(prices)
    defaults = {
        "fuel_eur_per_mwh": 10,
        "co2_eur_per_t": 0,
        "markup_eur_per_mwh": 0,
        "om_eur_per_h": 0,
        "p_min_mw": unit.p_min_mw,
        "p_max_mw": unit.p_max_mw,
    }
    return Problem(
        unit=unit,
        initial=initial or Initial(),
        begin=datetime(2024, 1, 1, tzinfo=UTC),
        timezone="UTC",
        step_minutes=step_minutes,
        price_eur_per_mwh=np.array(prices, dtype=float),
        co2_t_per_mwh=series.pop("co2_t_per_mwh", 0.0),
        must_run=np.broadcast_to(np.array(must_run, dtype=bool), steps),
        **{
            name: constant(value, steps) if np.isscalar(value) else np.array(value, dtype=float)
            for name, value in (defaults | series).items()
        },
    )
