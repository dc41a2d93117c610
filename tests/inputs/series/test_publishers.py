import pytest

from tests.helpers import REAL, needs_real_data
from tests.inputs.series.files import LAYOUTS, facts, said
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_prices


def expected(path):
    minutes = path.stem[-5:-3]
    rows = [line.split(",") for line in (path.parent / f"expected-{minutes}min.csv").read_text().split()[1:]]
    return rows[0][0], int(minutes), [float(price) for _, price in rows]


@pytest.mark.parametrize(
    "path", sorted(LAYOUTS.glob("*/*")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_every_layout_gives_its_series(path):
    series = read_prices(path, ReadOptions(column="Tromsø" if "nordpool" in path.name else None))
    assert facts(series) == expected(path)
    assert (series.unit, series.synthetic) == ("EUR/MWh", False)


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("apg-exaa-15min.csv", "took EXAA's prices"),
        ("entsoe-two-sequences-15min.csv", "Sequence 2"),
        ("exaa-workbook-15min.xlsx", "took EXAA's quarter-hours"),
        ("apg-coupling-only-15min.csv", "trimmed 8 empty prices after 2024-04-01 23:45"),
        ("cent-per-kwh-60min.csv", "converted from ct/kWh to EUR/MWh"),
        ("nordpool-60min.csv", "Windows-1252"),
    ],
)
def test_what_was_decided_is_said(name, notice):
    options = ReadOptions(column="sys" if "nordpool" in name else None)
    assert notice in said(read_prices(LAYOUTS / "march" / name, options))


@pytest.mark.parametrize(
    ("name", "column", "first"),
    [
        ("apg-exaa-15min.csv", "mc", 78.55),
        ("entsoe-two-sequences-15min.csv", "sequence 1", 78.55),
        ("exaa-workbook-15min.xlsx", "hexa", 19.1),
        ("exaa-workbook-15min.xlsx", "Price (EUR)", 19.1),
        ("exaa-workbook-15min.xlsx", "15 min", 75.55),
        ("energy-charts-15min.csv", "exaa", 75.55),
        ("nordpool-60min.csv", "TROMSO", 19.1),
        ("opsd-60min.csv", "AT", 19.1),
    ],
)
def test_column_picks_another_series(name, column, first):
    assert read_prices(LAYOUTS / "march" / name, ReadOptions(column=column)).values[0] == first


@needs_real_data
@pytest.mark.parametrize(
    ("name", "column", "steps", "first", "last"),
    [
        ("smard_de_2024_15min.csv", None, 35_136, 0.1, 0.52),
        ("smard_en_2024-2025_hourly_allzones.csv", "germany", 17_544, 0.1, 76.45),
        ("smard_de_2025-01_2026-02_hourly_allzones.csv", "österreich", 10_176, 109, 67.28),
    ],
)
def test_smard_as_published(name, column, steps, first, last):
    values = read_prices(REAL / name, ReadOptions(column=column)).values
    assert (len(values), values[0], values[-1]) == (steps, first, last)
    assert column or values.sum() == pytest.approx(2_758_598.80, abs=0.005)
