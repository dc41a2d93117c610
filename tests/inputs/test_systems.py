"""Systems from their files, through `solve` and `check`."""

import gzip
import json
import shutil
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import ucbench
from tests.helpers import ROOT
from ucbench.inputs.synthetic_system import synthetic_system_file
from ucbench.inputs.system.load import is_system

ISLAND = ROOT / "configs/system/island.toml"


def generator(cost, **changes):
    return {
        "must_run": 0,
        "power_output_minimum": 10,
        "power_output_maximum": 100,
        **dict.fromkeys(
            ("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"), 100
        ),
        **dict.fromkeys(("time_up_minimum", "time_down_minimum", "time_down_t0"), 1),
        **dict.fromkeys(("power_output_t0", "unit_on_t0", "time_up_t0"), 0),
        "startup": [{"lag": 1, "cost": 500}],
        "piecewise_production": [{"mw": 10, "cost": 10 * cost}, {"mw": 100, "cost": 100 * cost}],
    } | changes


CASE = {
    "time_periods": 2,
    "demand": [90, 160],
    "reserves": [0, 20],
    "thermal_generators": {"=cheap": generator(20), "dear": generator(50)},
    "renewable_generators": {"sun": {"power_output_minimum": [0, 0], "power_output_maximum": [30, 10]}},
}
COST = 160 * 20 + 50 * 50 + 2 * 500


@pytest.fixture
def case(tmp_path):
    path = tmp_path / "2020-01-27.json.gz"
    path.write_bytes(gzip.compress(json.dumps(CASE).encode()))
    return path


@pytest.fixture
def island(tmp_path):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    return tmp_path / "configs/system/island.toml"


def test_a_case_is_solved_written_and_checked(cli, case, tmp_path):
    schedule, prices, plot = (tmp_path / name for name in ("schedule.csv", "prices.csv", "plot.svg"))
    done = cli(
        "solve", case, "--gap=0", "--json", "--schedule", schedule, "--prices-to", prices, "--plot", plot
    )
    facts = json.loads(done.out)
    assert (done.code, facts["status"], facts["currency"]) == (0, "optimal", "USD")
    assert facts["cost_eur"] == pytest.approx(COST)
    rows = pl.read_csv(schedule)
    assert rows.columns == ["time", "unit", "state", "power_mw", "reserve_mw"]
    assert rows["unit"].to_list() == ["'=cheap", "dear", "sun"] * 2
    assert rows["time"][3] == "2020-01-27T01:00:00+00:00"
    assert json.loads(cli("check", case, schedule, "--json").out)["cost_eur"] == pytest.approx(COST)
    assert plot.stat().st_size
    read_back = ucbench.load(ROOT / "configs/ccgt.toml", prices)
    assert read_back.price_eur_per_mwh.tolist() == pl.read_csv(prices)["price_eur_per_mwh"].to_list()


def test_the_uplift_is_what_the_prices_leave_unpaid(case):
    """The price spreads the dear unit's start over its full load, and it runs at half of that."""
    system = replace(ucbench.load_system(case), reserve_mw=0)
    uplift = ucbench.solve(system, gap=0).uplift()
    assert uplift.prices.power_eur_per_mwh.tolist() == pytest.approx([20, 55], abs=0.01)
    assert uplift.lost_eur.tolist() == pytest.approx([0, 250, 0], abs=1)


@pytest.mark.parametrize(
    ("edit", "code", "words"),
    [
        (lambda rows: rows[:-1], 2, 'no row for "sun" at 2020-01-27T01:00'),
        (lambda rows: [*rows, rows[2]], 2, 'line 8: this is a second row for "dear"'),
        (lambda rows: [row.replace("dear", "other") for row in rows], 2, 'line 3: "other" is no unit'),
        (lambda rows: [row.replace("T01", "T05") for row in rows], 2, "line 5: .* not the time of a step"),
        (lambda rows: [row.replace(",60,", ",sixty,") for row in rows], 2, "line 2: .* not a number"),
        (lambda rows: [row.replace(",60,", ",61,") for row in rows], 1, "demand: the sum is 1 MW above"),
        (lambda rows: [*rows[:3], "", *rows[3:], ",,,,", ""], 0, "6,700.00"),
        (lambda rows: rows[:4], 0, "ends after 1 of 2 steps"),
    ],
)
def test_check_says_what_is_wrong_with_a_schedule(cli, case, tmp_path, edit, code, words):
    path = tmp_path / "schedule.csv"
    cli("solve", case, "--gap=0", "--schedule", path)
    rows = path.read_text().replace(".0,", ",").splitlines()
    path.write_text("\n".join(edit(rows)))
    done = cli("check", case, path)
    assert done.code == code
    assert pl.Series([done.out + done.err]).str.contains(words).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"demand": [90]}, "demand: it has 1 values, and time_periods is 2"),
        ({"reserves": [0, "x"]}, "reserves[2]: must be a valid number"),
        ({"time_periods": 10**8}, "above the limit of 20,000,000"),
        ({"thermal_generators": {"a": generator(1, power_output_minimum=200)}}, 'unit "a"'),
    ],
)
def test_a_broken_case_gets_its_place_and_cause(cli, tmp_path, change, words):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(CASE | change))
    done = cli("solve", path)
    assert (done.code, done.out) == (2, "")
    assert done.err.startswith(f"error: {path}")
    assert words in done.err


def test_the_advised_penalty_can_be_set_on_a_case(cli, tmp_path):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(CASE | {"demand": [90, 215], "reserves": [0, 0]}))
    assert "shortage_eur_per_mwh" in (failed := cli("solve", path)).err
    assert failed.code == 1
    done = cli("solve", path, "--json", "--set", "penalties.shortage_eur_per_mwh=3000")
    assert json.loads(done.out)["accounts"]["shortage_eur"] == pytest.approx(15_000)


def test_a_toml_system_puts_its_units_on_the_demands_clock():
    system = ucbench.load_system(
        ISLAND, overrides={"begin": "2017-04-04", "end": "2017-04-05", "steps": None}
    )
    data = pl.read_csv(synthetic_system_file())[24:48]
    assert (ISLAND.parent / "synthetic-week.csv").read_bytes() == synthetic_system_file()
    assert system.names == ["CCGT 420", "Coal", "Oil engines", "Gas turbine", "Small CCGT", "Wind", "Sun"]
    assert (system.steps, system.step_minutes, system.origin.synthetic) == (24, 60, True)
    assert np.allclose(system.reserve_mw, 0.05 * data["demand_mw"].to_numpy())
    assert np.array_equal(system.renewables[1].p_max_mw, data["sun_mw"])
    assert system.origin.notices == ()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("shortage_eur_per_mwh", "shortage_eur_mwh", "line 17: penalties.shortage_eur_mwh: unknown key"),
        ("../ccgt.toml", "../none.toml", "units[1]: ../none.toml: there is no such config"),
        ("../ccgt.toml", "../caps.toml", "caps.toml: the unit"),
        ("scale = 0.05", "scale = -1", "line 4: reserve_mw: it is -"),
        ('name = "Sun"', 'name = "Coal"', 'named "Coal"'),
    ],
)
def test_a_broken_toml_system_gets_its_place_and_cause(cli, island, old, new, words):
    island.write_text(island.read_text().replace(old, new))
    shutil.copytree(ROOT / "prices", island.parents[2] / "prices")
    done = cli("solve", island)
    assert (done.code, words in done.err) == (2, True), done.err


def test_copies_of_a_unit_are_numbered(island):
    system = ucbench.load_system(island, 2, overrides={"units": ["units/coal.toml"] * 2})
    assert system.names[:2] == ["Coal", "Coal (2)"]


def test_options_of_the_other_kind_and_outputs_over_inputs_are_refused(cli, island):
    assert "takes no --prices" in cli("solve", island, "--prices", "a.csv").err
    assert "takes no --every" in cli("solve", ROOT / "configs/ccgt.toml", "--every", "1d").err
    assert (
        "one of the inputs" in cli("solve", island, "--prices-to", island.with_name("synthetic-week.csv")).err
    )


def test_a_plant_with_district_heat_is_no_system(tmp_path):
    path = tmp_path / "plant.toml"
    path.write_text("name = 'a'\n[chp]\ndemand_mw = 100\n")
    assert (is_system(path), is_system(ISLAND)) == (False, True)
