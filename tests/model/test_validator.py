"""The validator catches a breach of each rule, and prices schedules that can be priced by hand."""

import numpy as np
import pytest

from tests.helpers import make_problem, make_unit
from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import Initial, PiecewiseCurve, PolynomialCurve, Start, Stop
from ucbench.model.validator import describe, validate

STATES = {"-": State.OFF, "/": State.STARTING, "\\": State.STOPPING}


def schedule(text):
    """`- /50 100 \\40` is off, starting at 50 MW, on at 100 MW, and stopping at 40 MW."""
    words = text.split()
    state = [STATES.get(word[0], State.ON) for word in words]
    return Schedule(np.array(state, np.int8), np.array([float(word.lstrip("-/\\") or 0) for word in words]))


def judge(text, price=30, initial=None, series=None, **unit):
    plan = schedule(text)
    return validate(make_problem([price] * len(plan.state), make_unit(**unit), initial, **series or {}), plan)


def on(steps, power):
    return Initial(state=State.ON, steps=steps, power_mw=power)


START = {"starts": (Start(power_mw=(30, 60), cost_eur=500),)}
STOP = {"stop": Stop(power_mw=(70, 20), cost_eur=200)}
TYPES = {"starts": (Start(name="hot", cost_eur=100), Start(name="cold", after_steps=3, power_mw=(50,)))}
HIGH_START = {"starts": (Start(power_mw=(180,)),), "ramp_down_mw": 20}
BEGUN_START, BEGUN_STOP = Initial(state=State.STARTING, steps=1), Initial(state=State.STOPPING, steps=1)

# A rule, the step at which it breaks, the setting, a schedule that just keeps it, and one that just does not.
RULES = [
    ("no power when off", 1, {}, "- -", "- -0.01"),
    ("power band", 1, {}, "100 200", "100 200.01"),
    ("power band", 0, {}, "100 200", "99.99 200"),
    ("power band", 1, {"series": {"p_max_mw": [200, 150]}}, "200 150", "200 151"),
    ("power band", 1, {"series": {"p_min_mw": [100, 150]}}, "100 150", "100 149"),
    ("power band", 1, {"series": {"p_max_mw": [200, 99]}}, "100 -", "100 99"),
    ("outage", 1, {"p_min_mw": 0, "series": {"p_max_mw": [200, 0]}}, "0 -", "0 0"),
    ("outage", 0, START | {"series": {"p_max_mw": [0, 200]}}, "- /30", "/0 /60"),
    ("must run", 1, {"series": {"must_run": [0, 1]}}, "- 100", "100 -"),
    ("must run", 2, START | {"series": {"must_run": [0, 0, 1]}}, "/30 /60 100", "- /30 /60"),
    ("ramp up", 1, {"ramp_up_mw": 20}, "100 120", "100 121"),
    ("ramp up", 0, {"ramp_up_mw": 20, "initial": on(9, 150)}, "170", "171"),
    ("ramp down", 1, {"ramp_down_mw": 20}, "200 180", "200 179"),
    ("ramp down", 0, {"ramp_down_mw": 20, "initial": on(9, 150)}, "130", "129"),
    ("minimum up time", 2, {"min_up_steps": 3}, "100 100 100 - 100", "100 100 - - -"),
    ("minimum up time", 1, {"min_up_steps": 3, "initial": on(1, 100)}, "100 100 -", "100 - -"),
    ("minimum up time", 3, START | {"min_up_steps": 2}, "/30 /60 100 100 -", "/30 /60 100 - -"),
    ("minimum down time", 2, {"min_down_steps": 2}, "100 - - 100 -", "100 - 100 - -"),
    ("minimum down time", 0, {"min_down_steps": 2, "initial": Initial(steps=1)}, "- 100", "100 100"),
    ("minimum down time", 4, STOP | {"min_down_steps": 2}, r"100 \70 \20 - - 100", r"100 \70 \20 - 100 100"),
    ("state order", 2, START, "/30 /60 100 -", "/30 /60 - -"),
    ("state order", 3, STOP, r"100 \70 \20 -", r"100 \70 \20 100"),
    ("start trajectory", 0, START, "/30 /60 100", "100 100 100"),
    ("start trajectory", 1, START, "- - /30", "/30 100 100"),
    ("start trajectory", 2, START, "/30 /60 100", "/30 /60 /60"),
    ("start trajectory", 0, START | {"initial": BEGUN_START}, "/60 100", "100 100"),
    ("start trajectory", 4, TYPES | {"initial": on(9, 100)}, "100 - - - /50 100", "100 - - - 100 100"),
    ("start trajectory", 3, TYPES | {"initial": on(9, 100)}, "100 - - 100 100", "100 - - /50 100"),
    ("start trajectory", 1, TYPES | {"initial": Initial(steps=2)}, "100 100", "- 100"),
    ("stop trajectory", 1, STOP, r"100 \70", "100 -"),
    ("stop trajectory", 2, STOP, r"100 \70 \20", r"100 \70 -"),
    ("stop trajectory", 0, STOP | {"initial": BEGUN_STOP}, r"\20 -", "- -"),
    ("trajectory power", 1, START, "/30 /60", "/30 /61"),
    ("trajectory power", 1, START | {"series": {"p_max_mw": [200, 45]}}, "/30 /45", "/30 /60"),
    ("trajectory power", 2, STOP, r"100 \70 \20", r"100 \70 \19"),
    ("first on step", 0, {"ramp_up_mw": 20}, "100", "101"),
    ("first on step", 0, {"starts": (Start(limit_mw=150),), "ramp_up_mw": 20}, "150", "151"),
    ("first on step", 2, START | {"ramp_up_mw": 50}, "/30 /60 110", "/30 /60 111"),
    ("first on step", 1, HIGH_START, "/180 160", "/180 159"),
    ("first on step", 1, HIGH_START | {"series": {"p_max_mw": [150, 200]}}, "/150 130", "/150 129"),
    ("first on step", 0, HIGH_START | {"initial": BEGUN_START}, "160", "159"),
    ("last on step", 0, {"ramp_down_mw": 20}, "100 -", "101 -"),
    ("last on step", 0, {"stop": Stop(limit_mw=150)}, "150 - 200", "151 - 200"),
    ("last on step", 0, STOP | {"ramp_down_mw": 50, "series": {"p_max_mw": [200, 9]}}, r"120 \9", r"121 \9"),
    ("last on step", 0, {"stop": Stop(limit_mw=150), "initial": on(9, 151)}, "150 -", "- -"),
]


@pytest.mark.parametrize(("rule", "step", "setting", "kept", "broken"), RULES)
def test_each_rule(rule, step, setting, kept, broken):
    assert judge(kept, **setting).violations == ()
    verdict = judge(broken, **setting)
    assert [(each.rule, each.step) for each in verdict.violations] == [(rule, step)]
    assert verdict.accounts is None


@pytest.mark.parametrize(
    ("state", "power", "rule"),
    [
        ([2], [100], "length"),
        ([2, 4], [100, 100], "state"),
        ([2, 0.5], [100, 0], "state"),
        ([2, 2], [100, np.nan], "power"),
    ],
)
def test_a_malformed_schedule(state, power, rule):
    verdict = validate(make_problem([1, 1]), Schedule(np.array(state), np.array(power, float)))
    assert [each.rule for each in verdict.violations] == [rule]


def test_a_breach_is_described_with_its_time():
    problem = make_problem([1, 1])
    (violation,) = validate(problem, schedule("100 250")).violations
    assert describe(problem, violation).startswith("2024-01-01T01:00+00:00 (step 1): power band: 250 MW")


OWN_HEAT = {"starts": (Start(power_mw=(0, 60), heat_mw=(40, 300)),)}
BENT = PiecewiseCurve(((100, 250), (150, 350), (200, 500)))


# At 30 EUR/MWh, with heat at 10 EUR/MWh and, unless the curve is another, 2 MWh of heat for each one sold.
@pytest.mark.parametrize(
    ("text", "setting", "revenue"),
    [
        ("- -", {"curve": PolynomialCurve(50, 2), "series": {"om_eur_per_h": 9}}, 0),
        ("100 200 -", {}, 3000),
        (r"/30 /60 100 \70 \20 -", START | STOP, 2800 - 500 - 200),
        (r"/30 /60 100 \70 \20 -", START | STOP | {"series": {"step_minutes": 15}}, 700 - 500 - 200),
        ("/30", START | {"series": {"om_eur_per_h": 7}}, 300 - 500 - 7),
        ("/60 100", START | {"initial": BEGUN_START}, 1600),
        ("/30 /60", START | {"initial": Initial(state=State.STARTING, steps=0)}, 900),
        (r"\20 -", STOP | {"initial": BEGUN_STOP}, 200),
        ("-", {"stop": Stop(cost_eur=200), "initial": on(9, 100)}, -200),
        ("100", {"stop": Stop(cost_eur=200)}, 1000),
        ("/50 100 - 100", TYPES, 2500 - 100),
        ("100", {"curve": PolynomialCurve(10, 1, 0.01)}, 3000 - 2100),
        ("125 175", {"curve": BENT}, 9000 - 3000 - 4250),
        ("/30", START | {"curve": BENT}, 900 - 1100 - 500),
        ("100", {"p_max_mw": 100, "curve": PiecewiseCurve(((100, 250),))}, 500),
        ("/0 /60", OWN_HEAT, 1800 - 3400),
        ("/0 /45", OWN_HEAT | {"series": {"p_max_mw": [200, 45]}}, 1350 - 400 - 2250),
        ("100 200", {"series": {"fuel_eur_per_mwh": [10, 20], "om_eur_per_h": [1, 2]}}, 9000 - 10000 - 3),
    ],
)
def test_revenue(text, setting, revenue):
    assert judge(text, **setting).accounts.revenue_eur == pytest.approx(revenue)


def test_the_parts_of_the_revenue():
    series = {"co2_eur_per_t": 5, "co2_t_per_mwh": 0.2, "markup_eur_per_mwh": 2, "om_eur_per_h": 8}
    accounts = judge(
        "/50 150 - 200", series=series | {"step_minutes": 30}, stop=Stop(cost_eur=9), **TYPES
    ).accounts
    assert vars(accounts) == {
        "sales_eur": 6000,
        "fuel_eur": 4000,
        "co2_eur": 400,
        "markup_eur": 400,
        "om_eur": 12,
        "start_eur": 100,
        "stop_eur": 9,
        "energy_mwh": 200,
        "fuel_mwh": 400,
        "co2_t": 80,
        "full_load_hours": 1,
        "starts": {"hot": 1, "cold": 1},
        "hours": 1.5,
        "reserve_eur": 0,
        "reserves_eur": {},
        "caps_used": (),
        "minimums_used": (),
        **dict.fromkeys(("shortfall_eur", "ramp_eur", "chp_mwh", "chp_eur", "switch_eur"), 0),
        **{name: {} for name in ("switches", "mode_hours", "mode_starts")},
    }
