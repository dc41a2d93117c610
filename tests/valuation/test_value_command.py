import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import ucbench
from tests.helpers import ROOT
from ucbench.report.valuation import folder

_KILLED_WHILE_SAVING = """
import os, ucbench.report.valuation.folder as folder
from ucbench.cli.app import main
folder.write_page = lambda *_: os._exit(9)
main(["value", "unit.toml", "--simulate", "2"])
"""


@pytest.fixture
def no_page(monkeypatch):
    """Drawing takes far longer than the rest."""
    monkeypatch.setattr(folder, "write_page", lambda *_: None)


def facts(cli, *arguments):
    outcome = cli("value", "unit.toml", "--json", *arguments)
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


def test_a_simulation_saves_a_record_a_table_and_a_page_that_all_say_synthetic(cli, desk):
    desk.write("gas.csv", {"gas": [10] * 6}, minutes=1440)
    gas = "--set", "costs.fuel_eur_per_mwh={file = 'gas.csv'}"
    outcome = cli("value", "unit.toml", "--simulate", 5, "--seed", 2, "--set", "unit.p_max_mw=300", *gas)
    (saved,) = Path("results").iterdir()
    record, table = json.loads((saved / "value.json").read_text()), pl.read_csv(saved / "scenarios.csv")
    worth = ucbench.value(ucbench.load("unit.toml", overrides={"unit.p_max_mw": 300}), simulate=5, seed=2)
    assert record["policy_eur"] == worth.policy_eur == pytest.approx(table["revenue_eur"].mean())
    assert (
        record["synthetic"] and table["synthetic"].all() and {"starts", "hours", "co2_t"} < {*table.columns}
    )
    assert (
        "synthetic" in outcome.out and f"{worth.policy_eur:,.0f}" in outcome.out and str(saved) in outcome.out
    )
    page = (saved / "report.html").read_text()
    assert page.count('src="data:image') == 2 and "95 %" in page
    assert all(f">{name}</td>" in page for name in ("unit.toml", "prices.csv", "gas.csv"))
    assert "between {:,.0f} and {:,.0f} EUR".format(*record["interval_eur"]) in outcome.out
    assert "<b>" not in page and not re.search(r"https?:|<script", page)
    shown = [saved / "report.html", *saved.glob("tables/*"), *saved.glob("figures/*.svg")]
    assert all("synthetic" in each.read_text() for each in shown)


def test_a_record_still_has_all_that_version_1_has_always_had(cli, desk, no_page):
    saved = Path(facts(cli, "--simulate", 2)["folder"])
    record = json.loads((saved / "value.json").read_text())
    keys = """kind created version commit status reason scenarios intrinsic_eur policy_eur policy_error_eur
        perfect_foresight_eur perfect_foresight_error_eur share quantiles synthetic source seed every
        look_ahead unit currency begin steps step_minutes overrides notices config_path config hashes
        scenario_hashes"""
    assert record["format_version"] == 1 and set(keys.split()) <= set(record)
    assert (
        (saved / "scenarios.csv")
        .read_text()
        .startswith(
            "scenario,revenue_eur,starts,hours,co2_t,energy_mwh,perfect_foresight_eur,perfect_foresight_starts,"
            "perfect_foresight_hours,perfect_foresight_co2_t,perfect_foresight_energy_mwh,bound_eur,synthetic,"
        )
    )


def test_columns_files_and_a_matrix_give_the_same_figures(cli, desk, no_page):
    matrix = [desk.draw(seed) for seed in range(1, 4)]
    desk.write("all.csv", dict(zip(("a", "b", "=c"), matrix, strict=True)))
    for number, row in enumerate(matrix):
        desk.write(f"s{number}.csv", {"price_eur_per_mwh": row}, f"{2024 - number}-01-01")
    worth = ucbench.value(ucbench.load("unit.toml"), matrix)
    (desk.folder / "prices.csv").unlink()  # the scenarios stand in for them
    for files in (["s0.csv", "s1.csv", "s2.csv"], ["s?.csv"], ["all.csv"]):
        found = facts(cli, "--scenarios", *files)
        assert [found[name] for name in ("scenarios", "synthetic")] == [3, False]
        assert (found["intrinsic_eur"], found["policy_eur"]) == (worth.intrinsic_eur, worth.policy_eur)
        assert any("laid on 2024" in each for each in found["notices"]) == (files != ["all.csv"])
    assert pl.read_csv(Path(found["folder"]) / "scenarios.csv")["scenario"].to_list() == ["a", "b", "'=c"]
    assert len(list(Path("results").iterdir())) == 3


def test_fuel_and_co2_pair_with_the_scenarios_by_name_or_else_in_order(cli, desk, no_page):
    matrix, setting = [desk.draw(1), desk.draw(2)], {"costs.co2_t_per_mwh": 0.2}
    desk.write("all.csv", {"low": matrix[0], "high": matrix[1]})
    desk.write("gas.csv", {"high": [12] * 6, "low": [6] * 6}, minutes=1440)
    desk.write("eua.csv", {"a": [5] * 6, "b": [9] * 6}, minutes=1440)
    problem = ucbench.load("unit.toml", overrides=setting)
    worth = ucbench.value(problem, matrix, fuel=[6, 12], co2=[5, 9], weights=[1, 3])
    files = "--scenarios", "all.csv", "--fuel-scenarios", "gas.csv", "--co2-scenarios", "eua.csv"
    found = facts(cli, *files, "--weights", "0.25,0.75", "--set", "costs.co2_t_per_mwh=0.2")
    assert (found["policy_eur"], found["hedge"]) == (worth.policy_eur, worth.hedge)
    assert any('"a" with "low"' in each for each in found["notices"])
    record = json.loads((Path(found["folder"]) / "value.json").read_text())
    assert [each["file"] for each in record["inputs"]] == [
        "unit.toml",
        "(no file)",
        "all.csv",
        "gas.csv",
        "eua.csv",
    ]


@pytest.mark.parametrize(
    ("columns", "begin", "message"),
    [
        (("low", "hihg"), "2024-01-01", 'no column for the scenario "high"'),
        (("a", "b", "c"), "2024-01-01", "3 series for 2 scenarios"),
        (("low", "high"), "2023-01-01", "it ends at 2023-01-06"),
        (("low", "high"), "2024-01-03", "the series begins at 2024-01-03"),
        (("a [USD/MWh]", "b [USD/MWh]"), "2024-01-01", "in USD, not EUR"),
    ],
)
def test_fuel_that_does_not_fit_the_scenarios_is_refused(cli, desk, columns, begin, message):
    desk.write("all.csv", {"low": desk.draw(1), "high": desk.draw(2)})
    desk.write("gas.csv", {name: [9] * 6 for name in columns}, begin, minutes=1440)
    outcome = cli("value", "unit.toml", "--scenarios", "all.csv", "--fuel-scenarios", "gas.csv")
    assert outcome.code == 2 and "gas.csv" in outcome.err and message in outcome.err


@pytest.mark.parametrize(
    ("cut", "grid", "message"),
    [
        (slice(-1), {}, "it has 143 prices"),
        (slice(None), {"minutes": 30}, "its step is 30 minutes"),
        (slice(None), {"begin": "2024-01-02"}, "it begins at 2024-01-02"),
    ],
)
def test_the_file_that_differs_is_named_with_its_column(cli, desk, cut, grid, message):
    desk.write("s1.csv", {"odd": desk.prices[cut]}, **grid)
    for name in ("s2.csv", "s3.csv"):
        desk.write(name, {"price": desk.prices})
    outcome = cli("value", "unit.toml", "--scenarios", "s?.csv")
    assert outcome.code == 2 and f's1.csv, column "odd": {message}' in outcome.err
    assert not Path("results").exists()


@pytest.mark.parametrize("empty", [0, 50, 143])
def test_a_gap_is_named_with_its_file_and_column(cli, desk, empty):
    holed = [*desk.prices[:empty], "", *desk.prices[empty + 1 :]]
    desk.write("all.csv", {"a": desk.prices, "holed": holed, "c": desk.prices})
    outcome = cli("value", "unit.toml", "--scenarios", "all.csv")
    assert outcome.code == 2 and "all.csv" in outcome.err and "holed" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "either --scenarios FILE or --simulate N"),
        (("--simulate", 2, "--scenarios", "prices.csv"), "either --scenarios"),
        (("--scenarios", "prices.csv", "--seed", 1), "go with --simulate"),
        (("prices.csv", "--simulate", 2), "takes one config"),
        (("--simulate", 2, "--weights", "1,2"), "go with your own scenarios"),
        (("--scenarios", "prices.csv", "--weights", "half"), "no list of numbers"),
        (("--scenarios", "none*.csv"), "no file matches"),
        (("--simulate", 2, "--out", "prices.csv/results"), "is a file, not a folder"),
    ],
)
def test_bad_usage_gets_a_message(cli, desk, arguments, message):
    outcome = cli("value", "unit.toml", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err


def test_a_problem_without_a_schedule_is_a_finding(cli, desk):
    clash = "window=[{must_run = true, p_max_mw = 0}]"
    outcome = cli("value", "unit.toml", "--simulate", 2, "--set", clash, "--json")
    assert outcome.code == 1 and json.loads(outcome.out)["status"] == "infeasible"
    assert not Path("results").exists()


def test_a_kill_leaves_no_folder_that_passes_for_whole_and_compare_keeps_working(cli, desk, no_page):
    shutil.copytree(ROOT / "results" / "example", "results/example")
    compared = cli("compare", "results")
    earlier = Path(facts(cli, "--simulate", 2)["folder"])
    record = (earlier / "value.json").read_bytes()
    killed = subprocess.run(
        [sys.executable, "-c", _KILLED_WHILE_SAVING], env=os.environ | {"PYTHONPATH": str(ROOT)}
    )
    assert killed.returncode == 9 and len(list(Path("results").glob(".unfinished-*"))) == 1
    assert list(Path("results").glob("*/value.json")) == [earlier / "value.json"]
    assert (earlier / "value.json").read_bytes() == record
    after = cli("compare", "results")
    assert (after.code, after.out) == (0, compared.out)


def test_a_full_disk_leaves_nothing_behind_and_still_shows_the_figures(cli, desk, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device", "report.html")

    monkeypatch.setattr(folder, "write_page", fail)
    outcome = cli("value", "unit.toml", "--simulate", 2)
    assert outcome.code == 2 and "No space" in outcome.err and "Intrinsic" in outcome.out
    assert not list(Path("results").iterdir())
