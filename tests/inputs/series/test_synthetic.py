from pathlib import Path

import numpy as np
import pytest

from ucbench.inputs import synthetic
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_prices

YEAR = Path(__file__).parents[3] / "prices" / "synthetic-2017.csv"


def test_shipped_file_is_the_generators():
    assert YEAR.read_bytes() == synthetic.synthetic_file()


def test_figures_are_those_of_the_real_year():
    series = read_prices(YEAR, ReadOptions())
    prices, stamps = series.values, synthetic.clock_times()[:-1]

    def means(key):
        groups = np.unique([key(stamp) for stamp in stamps], return_inverse=True)[1]
        return np.bincount(groups, prices) / np.bincount(groups)

    assert (series.begin.isoformat(), len(prices), series.notices) == (
        "2017-01-01T00:00:00+01:00",
        35_040,
        (),
    )
    assert (prices.min(), round(prices.mean(), 2), prices.max()) == (-102.34, 34.74, 168.85)
    assert prices.std() == pytest.approx(18.1, abs=0.3)
    assert (prices < 0).mean() == pytest.approx(0.022, abs=0.003)
    days = means(lambda stamp: stamp.toordinal())
    assert days.std() == pytest.approx(13.1, abs=0.3)
    assert np.corrcoef(days[1:], days[:-1])[0, 1] == pytest.approx(0.65, abs=0.03)
    assert means(lambda stamp: stamp.weekday()) == pytest.approx([38] * 5 + [30, 23], abs=0.5)
    assert means(lambda stamp: stamp.month) == pytest.approx(
        [51, 41, 32, 29, 32, 30, 34, 31, 35, 33, 40, 31], abs=0.5
    )
    assert means(lambda stamp: 4 * stamp.hour + stamp.minute // 15)[[12, 32, 56, 74, 92]] == pytest.approx(
        [24, 42, 32, 45, 30], abs=1.5
    )
    hours = prices.reshape(-1, 4)
    assert (hours - hours.mean(axis=1, keepdims=True)).std() == pytest.approx(7.1, abs=0.2)
    assert np.abs(np.diff(prices)).mean() == pytest.approx(6.7, abs=0.2)


def test_copies_are_known_as_synthetic(files, cli, tmp_path):
    assert files.read(YEAR.read_bytes()).synthetic
    cli("prices", YEAR, "--to", tmp_path / "clean.csv")
    header, *rows = (tmp_path / "clean.csv").read_text().splitlines()
    assert "synthetic" not in header
    assert files.read("\n".join([header, *rows])).synthetic
    assert files.read("\n".join(rows[20_000:20_096])).synthetic
    assert not files.read("\n".join(row[:-1] + "0" for row in rows[:960])).synthetic
