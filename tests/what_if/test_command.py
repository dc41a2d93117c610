import csv
import json

import fastexcel
import pytest

UNIT = """prices = "p.csv"
[unit]
p_min_mw = 50
p_max_mw = 100
[fuel]
efficiency = 0.5
[costs]
fuel_eur_per_mwh = 20
[[start]]
cost_eur = 1000
"""
BASE = 24 * 100 * (10 + 20 + 30) - 1000


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"2024-01-0{day} {hour:02}:00,{40 + 10 * day}\n" for day in (1, 2, 3) for hour in range(24))
    (tmp_path / "p.csv").write_text("time,EUR/MWh\n" + "".join(rows))
    (tmp_path / "u.toml").write_text(UNIT)
    (tmp_path / "=big.toml").write_text(UNIT.replace("100\n", "200\n"))
    return tmp_path


ASKED = "u.toml", "--vary", "costs.fuel_eur_per_mwh=15, 27.5", "--against", "=big.toml", "--outage", "1d"


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_json(cli):
    found = json.loads(cli("what-if", *ASKED, "--json").out)
    assert found["revenue_eur"] == BASE
    assert [(each["name"], each["difference_eur"], each["hours"]) for each in found["cases"]] == [
        ("costs.fuel_eur_per_mwh=15", 72_000, 72),
        ("costs.fuel_eur_per_mwh=27.5", -96_000, 48),
        ("=big.toml", 144_000, 72),
    ]
    assert [each["cost_eur"] for each in found["outages"]] == [24_000, 49_000, 72_000]
    assert found["worst_outage"]["begin"] == "2024-01-03T00:00:00+01:00"


def test_the_tables_and_the_files(cli, folder):
    lines = [
        line.split() for line in cli("what-if", *ASKED, "--to", "w.xlsx", "--plot", "w.svg").out.splitlines()
    ]
    assert ["=big.toml", "287,000", "+144,000", "1", "72", "28,800", "0"] in lines
    assert ["Best", "Mon", "2024-01-01", "24,000"] in lines
    book = fastexcel.read_excel("w.xlsx")
    assert book.sheet_names == ["Cases", "Outages of 1d", "Inputs"]
    assert book.load_sheet(0).to_polars().row(3)[:3] == ("=big.toml", 287_000, 144_000)
    assert "Worst: from 2024-01-03, 72,000 EUR" in (folder / "w.svg").read_text()


def test_csv(cli, folder):
    cli("what-if", "u.toml", "--outage", "2d", "--to", "w.csv")
    found = [(row["begin"], float(row["cost_eur"])) for row in rows(folder / "w.csv")]
    assert found == [("2024-01-01", 72_000), ("2024-01-02", 120_000)]
    cli("what-if", *ASKED, "--to", "w.csv")
    differences = [float(row["difference_eur"]) for row in rows(folder / "w.csv")]
    assert differences == [0, 72_000, -96_000, 144_000, -24_000, -49_000, -72_000]


def test_lists_as_values_and_settings_under_all_cases(cli):
    arguments = "--set", "costs.fuel_eur_per_mwh=15", "--vary", "start.0.power_mw=[0,0,0,0,0],[0]", "--json"
    found = json.loads(cli("what-if", "u.toml", *arguments).out)
    assert [each["revenue_eur"] - BASE - 72_000 for each in found["cases"]] == [-4000, -2000]


def test_a_case_without_a_schedule_costs_no_other(cli):
    outcome = cli("what-if", "u.toml", "--set", "limits.must_run=true", "--vary", "limits.p_max_mw=10,50")
    assert outcome.code == 0 and "infeasible: limits.p_max_mw=10" in outcome.err
    assert "no schedule" in outcome.out and "-72,000" in outcome.out


def test_a_base_without_a_schedule(cli):
    outcome = cli("what-if", *ASKED, "--set", "limits.must_run=true", "--set", "limits.p_max_mw=10")
    assert (outcome.code, outcome.out) == (1, "")


def test_a_tangent_that_moves_with_the_band_is_named(cli, folder):
    (folder / "u.toml").write_text(
        UNIT.replace("efficiency = 0.5", "alpha_mw = 20\nbeta = 1.7\ngamma_per_mw = 0.001")
    )
    arguments = "what-if", "u.toml", "--vary", "unit.p_min_mw=30"
    assert "from 75 to 65 MW" in cli(*arguments).err
    outcome = cli(*arguments, "--set", "fuel.taylor_at_mw=75", "--json")
    assert not outcome.err and json.loads(outcome.out)["cases"][0]["difference_eur"] == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "say what to try"),
        (("--vary", "unit.p_min_mw"), "write KEY=V1,V2"),
        (("--vary", "unit.p_min_mw=1,,2"), "write KEY=V1,V2"),
        (("--vary", "unit.p_min=1"), "did you mean p_min_mw"),
        (("--vary", "start.0.power_mw=[1,2"), "--vary start.0.power_mw"),
        (("--vary", "steps=24"), "they must be the same"),
        (("--against", "none.toml"), "no such file"),
        (("--outage", "soon"), "is no duration"),
        (("--outage", "1w"), "fits the horizon"),
        (("--outage", "1d", "--to", "p.csv"), "one of the inputs"),
        (("--outage", "1d", "--to", "w.txt"), ".csv or .xlsx"),
        (("--outage", "1d", "--gap", "-1"), "the gap must be"),
    ],
)
def test_bad_input(cli, arguments, cause):
    outcome = cli("what-if", "u.toml", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and cause in outcome.err
