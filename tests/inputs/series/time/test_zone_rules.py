"""Times from memory keep their zone, and zoneinfo alone says what its clock shows."""

from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest

from tests.inputs.series.files import plant, times
from ucbench import load
from ucbench.inputs.memory import zone_name
from ucbench.inputs.series.formats.containers import frame_sheet
from ucbench.inputs.series.time.zones import offsets_at


@pytest.mark.parametrize("day", ["2024-03-09", "2024-11-02", "2026-10-31"])
@pytest.mark.parametrize("zone", ["America/Vancouver", "America/St_Johns"])
def test_a_frames_times_are_written_by_zoneinfo(zone, day):
    stamps = times(day, 72, zone=ZoneInfo(zone))
    instants = pl.Series([int(each.timestamp()) * 1000 for each in stamps]).cast(pl.Datetime("ms", "UTC"))
    frame = pl.DataFrame({"time": instants.dt.convert_time_zone(zone), "EUR/MWh": [5.5] * 72})
    assert frame_sheet(frame).cells["0"].to_list()[1:] == [
        each.isoformat(" ", "milliseconds") for each in stamps
    ]
    assert not [each for each in load(plant(timezone=zone), prices=frame).origin.notices if "offset" in each]


def test_the_zones_of_each_library_have_a_name():
    class Pytz(tzinfo):
        zone = "Asia/Tokyo"

    class Dateutil(tzinfo):
        _filename = "/usr/share/zoneinfo/Asia/Tokyo"

    assert {zone_name(each) for each in (ZoneInfo("Asia/Tokyo"), Pytz(), Dateutil())} == {"Asia/Tokyo"}
    assert zone_name(UTC) is None


@pytest.mark.parametrize(
    "name", ["Europe/Vienna", "Australia/Lord_Howe", "America/Santiago", "Pacific/Chatham"]
)
def test_the_offsets_of_many_times_are_those_of_each(name):
    zone, wall = ZoneInfo(name), 1_711_500_000 // 900 * 900 + 900 * np.arange(96 * 14)
    clocks = [datetime(1970, 1, 1) + timedelta(seconds=each) for each in wall.tolist()]
    for fold, found in enumerate(offsets_at(wall, zone)):
        assert found.tolist() == [zone.utcoffset(each.replace(fold=fold)).total_seconds() for each in clocks]
