"""The validator on modes, district heat, ramping and minimums, and what it gives step by step."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import make_problem, reference_cases
from ucbench.model.caps import Cap, Minimum
from ucbench.model.chp import Chp
from ucbench.model.history import history_at, quotas_at
from ucbench.model.limits import Limits
from ucbench.model.reserves import Reserve
from ucbench.model.schedule import NO_MODE, Schedule, State
from ucbench.model.step_accounts import step_accounts
from ucbench.model.unit import Initial, Mode, PolynomialCurve, Start, Stop, Switch, Unit
from ucbench.model.validator import validate

STATES = {"-": State.OFF, "/": State.STARTING, "\\": State.STOPPING, "~": State.SWITCHING}
UP, DOWN = Switch(from_mode=0, to_mode=1), Switch(from_mode=1, to_mode=0)
SLOW_UP = {"switches": (replace(UP, power_mw=(110, 130)), DOWN)}


def schedule(text, heat=None, offers=None):
    """`- /a50 a60 ~b110 b150` is off, starting into a, on in a, switching to b, and on in b."""
    words = [(STATES.get(word[0], State.ON), word.lstrip("-/\\~")) for word in text.split()]
    return Schedule(
        np.array([state for state, _ in words], np.int8),
        np.array([float(rest[1:] or 0) for _, rest in words]),
        None if offers is None else np.array([offers], float),
        np.array(["ab".index(rest[0]) if rest else NO_MODE for _, rest in words], np.int8),
        None if heat is None else np.array(heat, float),
    )


def plant(steps, a=(), b=(), initial=None, series=(), **unit):
    """Mode a has 50 to 100 MW at 20 EUR/MWh, and b 120 to 200 MW at 15. Power sells at 30."""
    modes = (
        Mode(name="a", p_min_mw=50, p_max_mw=100, curve=PolynomialCurve(0, 2), **dict(a)),
        Mode(name="b", p_min_mw=120, p_max_mw=200, curve=PolynomialCurve(0, 1.5), **dict(b)),
    )
    unit = Unit.of_modes(modes, **{"switches": (UP, DOWN)} | unit)
    return replace(make_problem([30] * steps, unit, initial), **{"p_min_mw": 0} | dict(series))


def judge(text, heat=None, offers=None, **setting):
    return validate(plant(len(text.split()), **setting), schedule(text, heat, offers))


def in_b(steps, **clocks):
    return Initial(state=State.ON, mode=1, steps=steps, power_mw=120, **clocks)


# A rule, the step at which it breaks, the setting, a schedule that just keeps it, and one that just does not.
RULES = [
    ("power band", 1, {}, "a100 b120", "a100 b119"),
    ("no start", 0, {}, "a50 b120", "b120 b120"),
    ("no stop", 2, {}, "a50 a50 -", "a50 b120 -"),
    ("no transition", 2, {"switches": (UP,)}, "a50 b120 b120", "a50 b120 a50"),
    ("mode order", 1, {"starts": (Start(power_mw=(9,)),)}, "/a9 a50", "/a9 b120"),
    ("mode order", 1, {"stop": Stop(power_mw=(9,))}, r"a50 \a9", r"a50 \b9"),
    ("transition trajectory", 2, SLOW_UP, "a50 ~b110 ~b130 b130", "a50 ~b110 b130 b130"),
    ("transition trajectory", 1, SLOW_UP, "a50 ~b110", "a50 b120"),
    ("trajectory power", 1, SLOW_UP, "a50 ~b110", "a50 ~b111"),
    ("transition ramp", 1, {"b": {"ramp_up_mw": 30}}, "a100 b130", "a100 b131"),
    ("transition ramp", 1, {"b": {"ramp_up_mw": 5}}, "a100 b120", "a99 b120"),
    ("transition ramp", 0, {"a": {"ramp_down_mw": 5}, "initial": in_b(9)}, "a100", "a99"),
    ("transition ramp", 1, SLOW_UP | {"a": {"ramp_up_mw": 30}}, "a50 a80 ~b110", "a50 a79 ~b110"),
    (
        "transition ramp",
        3,
        SLOW_UP | {"b": {"ramp_up_mw": 9}},
        "a50 ~b110 ~b130 b139",
        "a50 ~b110 ~b130 b140",
    ),
    (
        "power band",
        1,
        SLOW_UP | {"series": {"p_max_mw": [200, 109, 200]}},
        "a50 a50 ~b110",
        "a50 ~b110 ~b130",
    ),
    ("power band", 1, SLOW_UP | {"series": {"p_min_mw": [0, 111, 0]}}, "a50 - a50", "a50 ~b110 ~b130"),
    ("mode minimum up time", 2, {"b": {"min_up_steps": 2}}, "a50 b120 b120 a50", "a50 b120 a50 a50"),
    ("mode minimum up time", 0, {"b": {"min_up_steps": 2}, "initial": in_b(1)}, "b120 a50", "a50 a50"),
    (
        "mode minimum down time",
        3,
        {"b": {"min_down_steps": 2}},
        "a50 b120 a50 a50 b120",
        "a50 b120 a50 b120 b120",
    ),
    ("mode minimum down time", 2, {"a": {"min_down_steps": 2}}, "a50 - - a50", "a50 - a50 a50"),
    (
        "mode minimum down time",
        1,
        SLOW_UP | {"b": {"min_down_steps": 5}, "initial": Initial(down_steps=(9, 1))},
        "a50 a50 ~b110",
        "a50 ~b110 ~b130",
    ),
    ("minimum up time", 3, {"min_up_steps": 4}, "a50 b120 a50 a50 -", "a50 b120 a50 - -"),
    ("minimum up time", 1, {"min_up_steps": 5, "initial": in_b(1, up_steps=3)}, "a50 a50 -", "a50 - -"),
    ("must run", 1, SLOW_UP | {"series": {"must_run": [0, 1]}}, "a50 ~b110", "a50 -"),
    (
        "power band",
        1,
        {"series": {"mode_limits": (Limits(), Limits(p_max_mw=[200, 150]))}},
        "a50 b150",
        "a50 b151",
    ),
    (
        "minimum of hours",
        1,
        {"series": {"minimums": [Minimum(sum="hours", limit=3, used=1)]}},
        "a50 a50",
        "a50 -",
    ),
    (
        "cap on energy_mwh",
        1,
        {"series": {"caps": [Cap(sum="energy_mwh", limit=150, used=50)]}},
        "a50 a50",
        "a50 a51",
    ),
    (
        "cap on starts",
        1,
        {"switches": (replace(UP, counts_as_start=True),), "series": {"caps": [Cap(sum="starts", limit=1)]}},
        "a50 a50",
        "a50 b120",
    ),
]


@pytest.mark.parametrize(("rule", "step", "setting", "kept", "broken"), RULES)
def test_a_rule(rule, step, setting, kept, broken):
    assert judge(kept, **setting).violations == ()
    assert [(each.rule, each.step) for each in judge(broken, **setting).violations] == [(rule, step)]


CHP = Chp(demand_mw=40, power_loss=0.25, price_eur_per_mwh=10)


@pytest.mark.parametrize(
    ("rule", "text", "changes", "kept", "broken"),
    [
        ("heat amount", "a50", {}, 40, 41),
        ("heat amount", "a60", {}, 0, -1),
        ("heat amount", "a50", {"max_mw": 30}, 30, 31),
        ("power band", "a95", {}, 20, 21),
        ("power band", "a45", {}, 20, 19),
        ("power to heat", "a50", {"power_to_heat": 2}, 25, 26),
        ("heat supply", "a50", {"must_supply": True}, 40, 39),
        ("heat while not running", "-", {"power_loss": 0}, 0, 1),
    ],
)
def test_a_rule_of_heat(rule, text, changes, kept, broken):
    series = {"chp": replace(CHP, **changes)}
    assert judge(text, [kept], series=series).valid
    assert [each.rule for each in judge(text, [broken], series=series).violations] == [rule]


def test_reserves_need_room_for_the_load_in_the_modes_band():
    series = {"chp": CHP, "reserves": [Reserve(name="r", direction="up", max_mw=50, price_eur_per_mw_h=1)]}
    assert judge("a80", [40], [10], series=series).valid
    assert [each.rule for each in judge("a80", [40], [11], series=series).violations] == ["reserve room up"]


def test_the_accounts_of_a_whole_plant():
    series = {
        "chp": CHP,
        "ramp_eur_per_mw": 2,
        "markup_eur_per_mwh": 1,
        "minimums": [Minimum(sum="fuel_mwh", limit=1000, used=100, shortfall_eur=3)],
    }
    switches = (replace(UP, power_mw=(110,), cost_eur=70, fuel_mwh=5),)
    heat = [0, 40, 40, 0, 0]
    found = judge(
        "a50 a60 ~b100 b120 b130", heat, b={"om_eur_per_h": 7}, switches=switches, series=series
    ).accounts
    fuel = 2 * (50 + 70) + 1.5 * (110 + 120 + 130) + 5
    assert (found.energy_mwh, found.fuel_mwh, found.chp_mwh, found.ramp_eur) == (460, fuel, 80, 2 * (20 + 10))
    assert (found.mode_hours, found.mode_starts, found.switches) == (
        {"a": 2, "b": 2},
        {"a": 1, "b": 0},
        {"a to b": 1},
    )
    assert found.revenue_eur == 29 * 460 + 800 - 10 * fuel - 14 - 70 - 60 - 3 * (900 - fuel)


def test_a_trajectory_burns_no_less_than_nothing():
    problem = make_problem(
        [30, 30],
        Unit(p_min_mw=50, p_max_mw=100, curve=PolynomialCurve(-40, 2), starts=(Start(power_mw=(10,)),)),
    )
    assert validate(problem, replace(schedule("/a10 a50"), mode=None)).accounts.fuel_mwh == 60


@pytest.mark.parametrize("mode", [None, [0, 2], [0, -1], [0, 256], [0.0, 1.0]])
def test_a_schedule_must_name_real_modes(mode):
    given = replace(schedule("a50 a50"), mode=mode and np.array(mode))
    assert [each.rule for each in validate(plant(2), given).violations] == ["mode"]


def test_a_day_may_begin_at_six_and_only_the_first_has_used():
    problem = replace(plant(40), caps=[Cap(sum="hours", limit=5, per="day", used=2, day_begins_h=6)])
    assert [(each.first, each.end, each.limit) for each in problem.cap_periods] == [
        (0, 6, 3),
        (6, 30, 5),
        (30, 40, 5),
    ]
    assert [problem.cut(first, 40, Initial()).cap_periods[0].limit for first in (5, 6)] == [3, 5]


def test_the_band_of_a_plant_with_modes_is_changed_in_its_modes():
    problem = plant(2)
    with pytest.raises(ucbench.InputError, match=r"unit\.p_max_mw follows from unit\.modes"):
        replace(problem, unit=replace(problem.unit, p_max_mw=150))
    assert (
        replace(problem, unit=replace(problem.unit, modes=problem.unit.modes[:1], switches=())).unit.p_max_mw
        == 100
    )


def test_the_cycle_of_states_has_four():
    assert [State((state + 1) % len(State)) for state in State] == [1, 2, 3, 0]


def test_a_schedule_may_be_cut_at_any_step_and_earns_the_same_from_there():
    for name, config, optimum, _ in list(reference_cases("cases-plant"))[::4]:
        if optimum is None:
            continue
        problem = replace(ucbench.load(config), reserves=(), p_max_mw=np.inf)
        solution = ucbench.solve(problem, gap=0.05)
        steps = step_accounts(problem, solution.schedule)
        for field in vars(steps).keys() - {"start", "starts"}:
            assert getattr(steps, field).sum() == pytest.approx(getattr(solution.accounts, field)), name
        for step in range(problem.steps):
            rest = problem.cut(step, problem.steps, history_at(problem, solution.schedule, step))
            caps, minimums = quotas_at(problem, steps, step)
            later = Schedule(
                *(each if each is None else each[step:] for each in vars(solution.schedule).values())
            )
            verdict = validate(replace(rest, caps=caps, minimums=minimums), later)
            assert verdict.accounts.revenue_eur == pytest.approx(steps.margin_eur[step:].sum(), abs=1e-6), (
                name
            )


def test_the_history_has_every_clock():
    problem = plant(5, initial=in_b(2, up_steps=7), **SLOW_UP)
    found = history_at(problem, schedule("b120 a50 a50 ~b110 ~b130"), 4)
    assert found == Initial(
        state=State.SWITCHING, steps=1, mode=1, from_mode=0, up_steps=11, down_steps=(1, 3)
    )
