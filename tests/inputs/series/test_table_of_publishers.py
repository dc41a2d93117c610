"""Each row of the table of publishers in docs/prices.md, run as a command and through its config line."""

import re
import shlex
import tomllib
from datetime import datetime
from pathlib import Path

import pytest

from tests.inputs.series.files import LAYOUTS, PRICE_FILES
from tests.inputs.series.markets import MARKETS, steps_of
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_any

PAGE = (Path(__file__).parents[3] / "docs" / "prices.md").read_text(encoding="utf-8")
TABLE = PAGE.partition("## Publishers")[2].partition("\n## ")[0]
OPTIONS = dict(re.findall(r"^\| ([^|]+) \| (?:`([^|]+)`|none) \|", TABLE, re.MULTILINE))
# The file, and the clean file's column.
SAMPLES = {
    "AEMO, price and demand": ("aemo_interval_end.csv", "aud_per_mwh"),
    "CAISO": ("caiso_mw_column.csv", "usd_per_mwh"),
    "EEX, CO2 auctions": ("eex_revenue_taken.xlsx", "eur_per_t"),
    "EIA, gas": ("eia_million_btu.csv", "usd_per_mwh"),
    "Elexon": ("elexon_mid_providers.csv", "gbp_per_mwh"),
    "ENTSO-E, XML": ("entsoe_a03.xml", "eur_per_mwh"),
    "EPİAŞ": ("epias_lira.csv", "try_per_mwh"),
    "ERCOT, day ahead": ("ercot_month_sheets.xlsx", "usd_per_mwh"),
    "IESO": ("ieso_standard_time.csv", "cad_per_mwh"),
    "OMIE": ("omie_marginalpdbc.1", "eur_per_mwh"),
    "PJM": ("pjm_hub_by_name.csv", "usd_per_mwh"),
    "regelleistung.net, aFRR": ("regelleistung_afrr_blocks.xlsx", "eur_per_mw_h"),
    "regelleistung.net, FCR": ("regelleistung_fcr_blocks.xlsx", "eur_per_mw"),
}
EUROPEAN = {
    "APG": "apg-exaa-15min.zip",
    "aWATTar": "awattar-60min.json",
    "Ember": "ember-60min.csv",
    "Energy-Charts": "energy-charts-15min.csv",
    "ENTSO-E, CSV": "entsoe-new-15min.csv",
    "EPEX": "epex-wide-60min.csv",
    "EXAA": "exaa-workbook-15min.xlsx",
    "Nord Pool": "nordpool-60min.csv",
    "Open Power System Data": "opsd-60min.csv",
    "SMARD": "smard-de-15min.csv",
}


def points_of(path):
    rows = [line.split(",") for line in path.read_text(encoding="utf-8").split()[1:]]
    return [(datetime.fromisoformat(time).timestamp(), float(price)) for time, price in rows]


def sample(publisher, files):
    if publisher in SAMPLES:
        name, unit = SAMPLES[publisher]
        return PRICE_FILES / name, points_of((PRICE_FILES / name).with_suffix(".expected.csv")), unit
    if publisher in EUROPEAN:
        path = LAYOUTS / "march" / EUROPEAN[publisher]
        return path, points_of(path.with_name(f"expected-{path.stem[-5:]}.csv")), "eur_per_mwh"
    write, horizon, currency = MARKETS[publisher]
    steps = steps_of(*horizon)
    expected = [(step.start.timestamp(), step.price) for step in steps]
    return files.write(write(steps)), expected, f"{currency.lower()}_per_mwh"


def test_every_row_has_a_file():
    assert sorted(OPTIONS) == sorted([*SAMPLES, *EUROPEAN, *MARKETS])


@pytest.mark.parametrize("publisher", OPTIONS)
def test_the_options_read_the_file(cli, files, tmp_path, publisher):
    path, expected, unit = sample(publisher, files)
    clean = tmp_path / "clean.csv"
    outcome = cli("prices", path, *shlex.split(OPTIONS[publisher]), "--to", clean)
    assert (outcome.code, outcome.err) == (0, "")
    assert clean.read_text().startswith(f"time,price_{unit}\n")
    times, prices = zip(*points_of(clean), strict=True)
    assert list(times) == [time for time, _ in expected]
    assert list(prices) == pytest.approx([price for _, price in expected], abs=2e-6)
    (table,) = tomllib.loads(re.search(r"^Config +(.*)", outcome.out, re.MULTILINE)[1]).values()
    for again in (read_any(table.pop("file"), ReadOptions(**table)), read_any(clean, ReadOptions())):
        assert (again.time_at(0).timestamp(), tuple(again.values)) == (times[0], prices)
