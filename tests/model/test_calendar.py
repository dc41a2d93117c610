"""Blocks and periods follow the local clock. The solvers and the validator both rely on them."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from ucbench.model.calendar import Clock, block_edges, local_seconds, period_edges


def clock(begin, steps, minutes=60, zone="Europe/Vienna"):
    return Clock(
        datetime.fromisoformat(begin).replace(tzinfo=ZoneInfo(zone)).timestamp(), minutes * 60, steps, zone
    )


@pytest.mark.parametrize(
    ("horizon", "block_h", "lengths"),
    [
        (clock("2024-03-31", 11), 4, [3, 4, 4]),
        (clock("2024-10-27", 13), 4, [5, 4, 4]),
        (clock("2024-10-27", 26), 24, [25, 1]),
        (clock("2024-01-01T02:30", 14, 30), 4, [3, 8, 3]),
        (clock("2024-01-01T00:30", 6), 4, [4, 2]),
        (clock("2024-01-01", 5, zone="Asia/Kolkata"), 4, [4, 1]),
        (clock("2024-10-27", 5), None, [1] * 5),
    ],
)
def test_blocks(horizon, block_h, lengths):
    assert np.diff(block_edges(horizon, block_h)).tolist() == lengths


@pytest.mark.parametrize(
    ("horizon", "per", "lengths"),
    [
        (clock("2023-12-31T22:00", 5), "year", [2, 3]),
        (clock("2023-12-31T22:00", 5), "horizon", [5]),
        (clock("2024-02-01", 1500), "month", [29 * 24, 31 * 24 - 1, 61]),
        (clock("2024-10-20", 200), "week", [24, 169, 7]),
        (clock("2024-03-30T12:00", 40), "day", [12, 23, 5]),
    ],
)
def test_periods(horizon, per, lengths):
    assert np.diff(period_edges(horizon, per)).tolist() == lengths


@pytest.mark.parametrize("zone", ["America/Santiago", "Australia/Lord_Howe", "Africa/Casablanca"])
def test_the_local_clock_of_every_step_of_a_year(zone):
    horizon = clock("2024-01-01T05:00", 8784, zone=zone)
    times = (datetime.fromtimestamp(horizon.begin_s + 3600 * step, ZoneInfo(zone)) for step in range(8784))
    assert local_seconds(horizon).tolist() == [t.timestamp() + t.utcoffset().total_seconds() for t in times]
