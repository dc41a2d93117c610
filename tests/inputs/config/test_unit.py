"""What a config says of the unit, and what that becomes on a time grid."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucbench
from tests.helpers import ROOT
from ucbench.inputs.config.grid import resample, whole_steps
from ucbench.model.schedule import State
from ucbench.model.unit import LONG_AGO, Initial, PolynomialCurve

CURVE = "alpha_mw = 0\nbeta = 2"


def test_defaults(study):
    problem = study.load()
    unit = problem.unit
    assert (unit.name, unit.min_up_steps, unit.min_down_steps) == ("unit", 1, 1)
    assert unit.ramp_up_mw == unit.ramp_down_mw == math.inf
    assert problem.initial == Initial(state=State.OFF, steps=LONG_AGO)
    assert problem.origin.notices == ()
    resolved = json.loads(json.dumps(problem.origin.config))
    assert (resolved["fuel"]["taylor_at_mw"], resolved["stop"]["cost_eur"], resolved["steps"]) == (150, 0, 96)


def test_every_case_loads():
    configs = sorted((ROOT / "tests/data/cases").glob("*/unit.toml"))
    notices = [notice for config in configs for notice in ucbench.load(config).origin.notices]
    # Their times were drawn at random, and in six the minimum down time outlasts the hot start.
    assert len(configs) == 60
    own = [each for each in notices if "unit.toml" in each and "fuel." not in each and "below 0" not in each]
    assert ['"hot" is never used' in each for each in own] == [True] * 6


def test_durations_round_up_but_the_history_rounds_down(study):
    problem = study.load(
        unit="min_up_h = 1.1\nmin_down_h = 0.5\nramp_up_mw_per_min = 2",
        start="[[start]]\nafter_h = 2.01",
        rest="[initial]\nfor_h = 0.99",
    )
    unit = problem.unit
    assert (unit.min_up_steps, unit.min_down_steps, unit.starts[1].after_steps) == (5, 2, 9)
    assert (unit.ramp_up_mw, problem.initial.steps) == (30, 3)


@pytest.mark.parametrize("minutes", [1, 5, 6, 10, 20])
def test_rounding_ignores_float_noise(minutes):
    for steps in range(500):
        hours = steps * (minutes / 60)
        assert whole_steps(hours, minutes * 60, "up") == whole_steps(hours, minutes * 60, "down") == steps


@pytest.mark.parametrize(
    ("minutes", "start", "stop"),
    [
        (15, [40, 80, 120], [40, 80, 120]),
        (60, [60], [60]),
        (30, [20, 100], [60, 60]),
        (10, [20, 40, 80, 100, 120], [40, 60, 80, 120, 60]),
        (7.5, [40, 40, 80, 80, 120, 120], [40, 40, 80, 80, 120, 120]),
    ],
)
def test_a_start_is_padded_in_front_and_a_stop_behind(study, minutes, start, stop):
    lines = "power_mw = [40, 80, 120]\nheat_mw = [80, 160, 240]"
    unit = study.load(top=f"step_minutes = {minutes}", start=lines, rest=f"[stop]\n{lines}").unit
    assert (list(unit.starts[0].power_mw), list(unit.stop.power_mw)) == (start, stop)
    assert list(unit.starts[0].heat_mw) == [2 * power for power in start]


@given(st.lists(st.floats(0, 500), min_size=1, max_size=9), st.integers(1, 90), st.integers(1, 90))
def test_resampling_is_the_mean_over_each_second(values, value_s, step_s):
    steps = math.ceil(len(values) * value_s / step_s)
    padding = steps * step_s - len(values) * value_s
    by_second = np.concatenate((np.zeros(padding), np.repeat(values, value_s)))
    means = resample(np.array(values), value_s, -padding, step_s, steps)
    assert means == pytest.approx(by_second.reshape(steps, step_s).mean(axis=1))


@pytest.mark.parametrize(
    ("lines", "curve"),
    [
        ("", PolynomialCurve(-225, 5)),
        ("taylor_at_mw = 100", PolynomialCurve(-100, 4)),
        ('curve = "quadratic"', PolynomialCurve(0, 2, 0.01)),
    ],
)
def test_the_linear_curve_is_the_tangent(study, lines, curve):
    assert study.load(fuel=f"gamma_per_mw = 0.01\n{lines}").unit.curve == curve


def test_a_key_of_another_curve_is_named(study):
    (notice,) = study.load(fuel='curve = "quadratic"\ntaylor_at_mw = 120').origin.notices
    assert "taylor_at_mw: not used" in notice


def test_round_off_does_not_make_a_curve_non_convex(study):
    points = "[[100, 210], [133.3, 279.93000001], [199.99999999999997, 420]]"
    curve = study.load(swap=(CURVE, f'curve = "piecewise"\npoints = {points}')).unit.curve
    assert [heat for _, heat in curve.points] == [210, 420]


def test_only_a_linear_curve_takes_a_negative_price_of_heat(study):
    swap = ("fuel_eur_per_mwh = 10", "fuel_eur_per_mwh = -1")
    assert study.load(swap=swap, fuel="gamma_per_mw = 0.01").fuel_eur_per_mwh[0] == -1
    bent = 'curve = "quadratic"\ngamma_per_mw = 0.01'
    assert "heat costs -1 a MWh at 2024-01-01T00:00+01:00" in study.refusal(swap=swap, fuel=bent)
    assert study.load(swap=swap, fuel=bent, costs="co2_eur_per_t = 10\nco2_t_per_mwh = 0.2").steps == 96


def test_a_start_is_refused_only_if_no_derating_can_bring_it_into_reach(study):
    unit = {"unit": "ramp_down_mw_per_min = 1", "start": "power_mw = [190]\nlimit_mw = 110"}
    assert "can never reach the band: 110 MW is below the 175 MW" in study.refusal(**unit)
    window = "[[window]]\nto = 2024-01-01T12:00:00\np_max_mw = 120"
    assert ucbench.solve(study.load(**unit, rest=window)).accounts.starts == {"start": 1}


def test_a_begun_start(study):
    starts = 'name = "hot"\n[[start]]\nname = "cold"\nafter_h = 8\npower_mw = [10, 20, 30]'
    problem = study.load(start=starts, rest='[initial]\nstate = "starting"\nstart = "cold"\nfor_h = 0.6')
    assert problem.initial == Initial(state=State.STARTING, steps=2, start=1)


@pytest.mark.parametrize(
    ("unit", "stop", "needed"),
    [
        ("", "", False),
        ("ramp_up_mw_per_min = 7\nramp_down_mw_per_min = 14", "", False),
        ("ramp_up_mw_per_min = 6", "", True),
        ("ramp_down_mw_per_min = 7", "", True),
        ("ramp_down_mw_per_min = 7", "power_mw = [95]", False),
        ("", "limit_mw = 199", True),
    ],
)
def test_the_initial_power_is_needed_only_where_it_could_bind(study, unit, stop, needed):
    changes = {"unit": unit, "rest": f'[stop]\n{stop}\n[initial]\nstate = "on"'}
    if needed:
        assert "initial.power_mw: missing" in study.refusal(**changes)
    else:
        assert study.load(**changes).initial.state == State.ON
