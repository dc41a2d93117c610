"""Accounts by period, as CSV and as a workbook."""

import json
import zipfile
from datetime import date, datetime

import polars as pl
import pytest

from tests.helpers import ROOT

COLUMNS = {
    "margin_eur",
    "sales_eur",
    "fuel_eur",
    "co2_eur",
    "energy_mwh",
    "fuel_mwh",
    "co2_t",
    "hours",
    "starts",
}
SPRING = ("--set", "begin=2017-03-20", "--steps", "2w")


@pytest.mark.parametrize(
    ("config", "by", "periods"),
    [
        ("ccgt", "month", ["2017-03", "2017-04"]),
        ("reserves", "week", ["2017-W12", "2017-W13"]),
        ("modes", "year", ["2017"]),
    ],
)
def test_the_periods_add_up_to_the_validators_totals(cli, tmp_path, config, by, periods):
    path = tmp_path / "accounts.csv"
    done = cli("solve", ROOT / f"configs/{config}.toml", *SPRING, "--json", "--accounts", path, "--by", by)
    facts, table = json.loads(done.out), pl.read_csv(path, schema_overrides={"period": pl.String})
    totals = facts["accounts"] | {"margin_eur": facts["revenue_eur"]}
    totals["starts"] = sum(totals["starts"].values())
    assert table["period"].to_list() == periods
    assert COLUMNS.issubset(table.columns)
    assert totals["margin_eur"] > 0
    for name in set(table.columns) & set(totals):
        assert table[name].sum() == pytest.approx(totals[name], abs=1e-3), name


def test_a_workbook_has_numbers_dates_totals_and_text_as_text(cli, tmp_path):
    path, config = tmp_path / "accounts.xlsx", ROOT / "configs/ccgt.toml"
    done = cli("solve", config, *SPRING, "--json", "--accounts", path, "--set", "name==1+1")
    sheets = pl.read_excel(path, sheet_id=0)
    periods, steps = sheets["Periods"], sheets["Steps"]
    assert periods["Period"].to_list() == ["2017-03", "2017-04", "Total"]
    assert periods["Last day"].to_list()[:2] == [date(2017, 3, 31), date(2017, 4, 2)]
    assert periods["Margin (EUR)"][-1] == pytest.approx(json.loads(done.out)["revenue_eur"])
    assert (steps.height, steps["Time"][0]) == (14 * 96 - 4, datetime(2017, 3, 20))
    assert sheets["Inputs"].row(0) == ("Unit", "=1+1")
    with zipfile.ZipFile(path) as book:
        formulas = [b"<f>" in book.read(f"xl/worksheets/sheet{number}.xml") for number in (1, 2, 3)]
    assert formulas == [True, False, False]


def test_check_reads_a_schedule_that_is_a_workbook_and_gives_the_same_accounts(cli, tmp_path):
    config, schedule, first, second = (
        ROOT / "configs/reserves.toml",
        *(tmp_path / name for name in ("s.xlsx", "a.csv", "b.csv")),
    )
    autumn = ("--set", "begin=2017-10-27", "--steps", "4d", "--by", "day")
    cli("solve", config, *autumn, "--schedule", schedule, "--accounts", first)
    assert cli("check", config, schedule, *autumn, "--accounts", second).code == 0
    assert pl.read_csv(second).drop("period").to_numpy() == pytest.approx(
        pl.read_csv(first).drop("period").to_numpy()
    )


def test_a_long_horizons_summary_has_its_months(cli):
    lines = cli("solve", ROOT / "configs/ccgt.toml", "--steps", "59d").out.splitlines()
    margin = next(line for line in lines if line.startswith("Margin")).split()[1]
    months = [line.split() for line in lines[-2:]]
    assert [month[0] for month in months] == ["2017-01", "2017-02"]
    assert sum(float(month[1].replace(",", "")) for month in months) == pytest.approx(
        float(margin.replace(",", "")), abs=1
    )
