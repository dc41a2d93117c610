"""Zeros that may stand for missing prices."""

import pytest

from tests.helpers import REAL, needs_real_data
from tests.inputs.series.files import AUTUMN, PRICE_FILES, said, times
from ucbench import load
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_prices, read_step_series


def with_zeros(day, count, zeros, minutes=60):
    stamps = times(day, count, minutes)
    return "time,EUR/MWh\n" + "".join(
        f"{each.isoformat()},{50 * (at not in zeros)}\n" for at, each in enumerate(stamps)
    )


def test_a_day_of_zeros_inside():
    notices = load(PRICE_FILES.with_name("slips") / "zero-day-inside" / "unit.toml").origin.notices
    assert sum("exactly zero for 24 hours" in notice for notice in notices) == 1


@pytest.mark.parametrize(("zeros", "named"), [(range(5, 15), True), (range(5, 14), False), (range(24), True)])
def test_how_long_a_run_must_be(files, zeros, named):
    assert ("exactly zero" in said(files.read(with_zeros("2024-06-01", 48, zeros)))) == named


@pytest.mark.parametrize(
    ("zeros", "minutes", "named"),
    [([2], 60, True), ([3], 60, True), ([4], 60, False), (range(12, 16), 15, True)],
)
def test_autumn_hour(files, zeros, minutes, named):
    assert ("comes twice" in said(files.read(with_zeros(AUTUMN, 25, zeros, minutes)))) == named


def test_a_day_of_free_fuel(files):
    path = files.write(with_zeros("2024-06-01", 4, [2], 1440))
    assert "exactly zero" in said(read_step_series(path, ReadOptions(), "fuel"))
    assert not read_step_series(path, ReadOptions(), "markup").notices


@needs_real_data
def test_true_zeros_raise_no_doubt():
    assert not read_prices(REAL / "smard_de_2024_15min.csv", ReadOptions()).notices
