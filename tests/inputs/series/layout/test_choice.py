"""Which column and which rows are read."""

import pytest

from tests.inputs.series.files import PRICE_FILES, advised, ramp, said
from tests.inputs.series.markets import rows, steps_of
from ucbench import InputError
from ucbench.inputs.series.options import ReadOptions

DAY = steps_of("Europe/Vienna", "2024-06-01", 60, 1)
TIME = "{s:%Y-%m-%d %H:%M}"
HUBS = rows("time,hub,price", *(f"{TIME},{hub}" for hub in ("WEST,{p}", "WEST END,{other}", "EAST $1,7")))(
    DAY
)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("HOEP,Predispatch price", "{p},{other}"),
        ("AT,DE [EUR/MWh]", "{p},{other}"),
        ("HOEP,Congestion price", "{p},{tenth}"),
        ("MW,GROUP", "{p},1"),
        ("Auction €/t,Total €", "{p},1000000"),
    ],
)
def test_several_that_could_be_the_price_are_listed(files, header, cells):
    message = files.refusal(rows(f"time,{header}", f"{TIME},{cells}")(DAY))
    assert all(f'\n  "{name}"' in message for name in header.split(","))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Price,Open", "{p},{other}"),
        ("spot price,other", "{p},{tenth}"),
        ("AT,node id", "{p},{n}"),
        ("AT,Revenue €", "{p},9"),
    ],
)
def test_one_that_the_file_settles_is_taken_with_a_notice(files, header, cells):
    series = files.read(rows(f"time,{header}", f"{TIME},{cells}")(DAY))
    assert series.values.tolist() == ramp(24)
    assert "--column picks another" in said(series)


@pytest.mark.parametrize(
    "name", [path.name for path in sorted(PRICE_FILES.glob("*_*")) if "expected" not in path.name]
)
def test_every_name_that_a_refusal_lists_can_be_picked(cli, name):
    zones = {"ieso": "Etc/GMT+5", "erco": "America/Chicago", "epia": "Europe/Istanbul"}
    zone = "--timezone", zones.get(name[:4], "Europe/London")
    refusal = cli("prices", PRICE_FILES / name, *zone).err.partition("These look like")[0]
    for line in refusal.splitlines():
        if line.startswith('  "'):
            assert (
                f"Column   {line[3:-1]}\n"
                in cli("prices", PRICE_FILES / name, *zone, "--column", line[3:-1]).out
            )


def test_a_columns_number(files):
    text = rows("time,a,b 2", TIME + ",{other},{p}")(DAY)
    assert [files.read(text, column=number).column for number in (3, 2)] == ["b 2", "b 2"]
    wide = rows("", TIME + ",1.5" * 14 + ",{p}")(DAY)
    assert [files.read(wide, column=number).column for number in (6, 16)] == ["column 6", "column 16"]


def test_a_whole_name_drops_the_measure_of_a_quantity(files):
    assert files.read(rows("time,Volume (kWh)", TIME + ",{p}")(DAY), column="volume (kwh)").values[0] == 0.5


@pytest.mark.parametrize(
    ("where", "first"), [({"hub": "WEST"}, 0.5), (["HUB=west"], 0.5), ("2=WEST E", 1.75), ({"hub": "E"}, 7)]
)
def test_where_takes_a_value_or_else_those_that_begin_with_it(files, where, first):
    assert files.read(HUBS, where=where).values[0] == first


def test_where_shows_what_there_is(files):
    assert '"WEST"\n  "WEST END"\n  "EAST $1"' in files.refusal(HUBS, where={"hub": "NORTH"})
    assert '"hub", such as "WEST"' in files.refusal(HUBS, where={"node": "WEST"})
    assert files.read(HUBS, where=advised(files.refusal(HUBS), "where")).values[0] == 7


def test_rows_of_more_series_than_are_listed(files):
    text = rows("time,node,price", *(f"{TIME},N{number},{number}.5" for number in range(300)))(DAY[:2])
    assert files.read(text, where=advised(files.refusal(text), "where")).values[0] == 0.5
    assert files.read(text, where=advised(files.refusal(text, column="N77"), "where")).values[0] == 77.5


def test_a_few_rows_of_another_tender(files):
    text = rows("time,tender,price", TIME + ",1,{p}")(DAY) + "2024-06-01 03:00,2,9\n"
    assert files.read(text, where=advised(files.refusal(text), "where")).values.tolist() == ramp(24)


@pytest.mark.parametrize(
    "options",
    [{"where": ["hub"]}, {"where": ["a=1", "a=2"]}, {"where": 5}, {"stamps": "middle"}, {"unit": 5}],
)
def test_options_of_the_wrong_form(options):
    with pytest.raises(InputError, match=next(iter(options))):
        ReadOptions(**options)
