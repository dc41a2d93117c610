"""Configs with modes, district heat and minimums, and their schedules as files."""

import json
import pickle
import tomllib
from datetime import time

import numpy as np
import polars as pl
import pytest

import ucbench
from tests.helpers import ROOT
from ucbench.model import calendar, frame

PRICES = {"file": [30.0, 90, 90, 10] * 24, "start": "2024-01-01T00:00+01:00", "step_minutes": 15}
MODES = tomllib.loads((ROOT / "configs/modes.toml").read_text()) | {"prices": PRICES}
CHP = {"demand_mw": 50, "power_loss": 0.15, "price_eur_per_mwh": 30}


def load(overrides):
    return ucbench.load(MODES, overrides=overrides)


def test_overrides_reach_the_new_tables():
    problem = load(
        {
            "mode.2x1.limits.p_max_mw": [500.0] * 96,
            "transition.2x1_to_1x1.cost_eur": np.arange(96),
            "stop": [{}, {"mode": "2x1", "cost_eur": [5.0] * 96}],
            "limits.must_run": [0] * 95 + [1],
            "minimum.0": {"hours": 3, "per": "day", "day_begins": time(6, 30), "used": {"hours": 1}},
            "window.0": {"mode": "1x1", "p_min_mw": 200, "to": "2024-01-01T00:15"},
        }
    )
    for each in (problem, pickle.loads(pickle.dumps(problem)), problem.cut(0, 96, problem.initial)):
        assert (each.band(1)[1].max(), each.band(0)[0][:2].tolist()) == (500, [200, 120])
        assert (each.switch_cost_eur[1][7], each.more_stop_cost_eur[0][0], each.must_run.sum()) == (7, 5, 1)
        assert [(period.end, period.limit) for period in each.minimum_periods] == [(26, 2), (96, 3)]
    assert problem.rules == {"modes", "minimums"}


def test_a_transition_on_a_coarser_grid_holds_its_last_value():
    problem = load({"transition.0.power_mw": [240, 260, 280], "step_minutes": 30})
    assert problem.unit.switches[0].power_mw == (250, 280)


def test_a_plant_with_one_mode_earns_what_the_plain_unit_earns():
    plain = tomllib.loads((ROOT / "configs/ccgt.toml").read_text()) | {
        "prices": ROOT / "prices/synthetic-2017.csv"
    }
    band = {name: plain["unit"][name] for name in ("p_min_mw", "p_max_mw")}
    moved = {"mode": [{"name": "only"} | band | plain["fuel"]], "fuel": None} | {
        f"unit.{name}": None for name in band
    }
    one, other = (ucbench.solve(ucbench.load(plain, steps=2688, overrides=each)) for each in ({}, moved))
    assert one.revenue_eur == pytest.approx(other.revenue_eur, abs=0.001)


SWITCHING = {"state": "switching", "from": "1x1", "mode": "2x1", "for_h": 0.25}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"unit.p_max_mw": 570}, "belongs in each [[mode]]"),
        ({"fuel.efficiency": 0.5}, "belongs in each [[mode]]"),
        ({"mode.1.name": "1x1"}, "names an earlier mode too"),
        ({"mode.1.efficiency": None}, "it gives no curve"),
        ({"mode.1.p_max_mw": 600}, "mode[2].efficiency: they span 270 to 570 MW"),
        ({"start.0.mode": "2X1"}, 'no mode is named "2X1"; did you mean "2x1"?'),
        ({"transition.0.to": "1x1"}, "to itself"),
        ({"transition.2": {"from": "1x1", "to": "2x1"}}, "an earlier one leads"),
        ({"stop": [{}, {"mode": "1x1"}]}, '"1x1" has a stop already'),
        ({"window.0": {"mode": "2x1", "must_run": True}}, "holds for the whole plant"),
        ({"initial": {"state": "on", "mode": "2x1", "power_mw": 200}}, 'outside the band of "2x1"'),
        ({"initial": {"state": "stopping", "mode": "2x1", "for_h": 0}}, 'no stop leaves "2x1"'),
        ({"initial": SWITCHING | {"from": None}}, "name the mode that the plant is leaving"),
        ({"initial": SWITCHING | {"up_h": 0}}, "less than for_h"),
        ({"initial": SWITCHING | {"down_h": {"2x1": 1}}}, "below its min_down_h"),
        ({"initial": SWITCHING | {"down_h": {"1x1": 1}}}, "ran 0.25 h ago"),
        ({"minimum.0": {"hours": 1, "fuel_mwh": 1}}, "write a [[minimum]] for each"),
        ({"cap.0": {"hours": 1, "used": {"starts": 1}}}, "sets hours, not starts"),
        ({"cap.0": {"hours": 1, "day_begins": 6}}, 'such as "06:00"'),
        ({"limits.must_run": [2] * 96}, "must be 0 or 1"),
    ],
)
def test_a_refusal(overrides, message):
    with pytest.raises(ucbench.InputError) as caught:
        load(overrides)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("overrides", "notice"),
    [
        ({"transition.0": None}, '"2x1" cannot be reached'),
        ({"transition.1": None}, '"2x1" cannot be left'),
        ({"mode.1x1.limits.p_max_mw": 0}, 'no mode can start, since the limits leave "1x1" no band'),
        ({"initial": {"mode": "2x1", "for_h": 1}}, "no effect while off"),
        ({"mode.2x1.chp_max_mw": 5}, "no effect without a [chp]"),
        ({"mode.2x1.efficiency": 0.726}, "72.6 % efficient at 570 MW, more than any plant reaches"),
        ({"mode.1x1.efficiency": [[120, 0.6], [255, 0.35]]}, "the trajectory needs heat_mw"),
        ({"mode.2x1.p_max_mw": 560, "limits.p_max_mw": 500}, "can never run at 560 MW"),
        ({"chp": CHP | {"power_loss": 15}}, "write 0.15"),
        ({"chp": CHP | {"price_eur_per_mwh": 0}}, "heat earns nothing"),
        ({"chp": CHP | {"max_mw": 40, "must_supply": True}}, "the plant gives 40 at most"),
        ({"minimum.0": {"per": "year", "hours": 100}}, "the horizon has only 24 h of it"),
        ({"minimum.0": {"per": "day", "fuel_mwh": 9e6}}, "if this is kWh, write 9000"),
        ({"cap.0": {"hours": 5, "used": {"hours": 6}}}, "no schedule keeps that"),
    ],
)
def test_a_notice(overrides, notice):
    found = [each for each in load(overrides).origin.notices if each.startswith("config")]
    assert found
    assert all(notice in each for each in found)


def test_an_override_that_only_moves_the_tangent_says_so():
    overrides = {"limits.p_min_mw": 180, "unit.p_min_mw": 120}
    (notice,) = ucbench.load(ROOT / "configs/ccgt.toml", steps=4, overrides=overrides).origin.notices
    assert "can never run at 120 MW" in notice
    assert "tangent moves with the band, to 270 MW" in notice


@pytest.mark.parametrize(
    ("edit", "code", "words"),
    [
        (lambda table: table, 0, ""),
        (lambda table: table.with_columns(pl.col("mode").str.to_uppercase()), 0, ""),
        (lambda table: table.drop("mode"), 0, "no column of modes"),
        (lambda table: table.drop("chp_mw"), 1, "no heat is delivered"),
        (lambda table: table.drop("state"), 2, "add a column named state"),
        (lambda table: table.with_columns(mode=pl.lit("3x1")), 2, "is not a mode"),
    ],
)
def test_check_reads_modes_and_heat_back(cli, tmp_path, edit, code, words):
    config, path = ROOT / "configs/modes.toml", tmp_path / "schedule.csv"
    options = [
        "--steps",
        200,
        "--json",
        *(part for key in CHP for part in ("--set", f"chp.{key}={CHP[key]}")),
    ]
    solved = json.loads(cli("solve", config, "--schedule", path, *options).out)
    edit(pl.read_csv(path, infer_schema_length=None)).write_csv(path)
    outcome = cli("check", config, path, *options)
    assert (outcome.code, words in outcome.err, bool(outcome.err)) == (code, True, bool(words))
    if not code:
        assert json.loads(outcome.out)["revenue_eur"] == pytest.approx(solved["revenue_eur"], abs=0.001)


def test_times_follow_zoneinfo_where_polars_has_another_offset(monkeypatch):
    clock = load({}).clock
    assert frame.step_times(clock).dtype.time_zone == "Europe/Vienna"
    monkeypatch.setattr(frame, "local_seconds", lambda clock: calendar.utc_seconds(clock) - 12600)
    assert frame.step_times(clock).dtype.time_zone == "UTC"
    assert frame.step_time_texts(clock)[0] == "2023-12-31T19:30:00-03:30"
