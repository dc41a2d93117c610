"""Units, the choice of a column, gaps, steps, and what is refused."""

import gzip

import pytest

from tests.inputs.series.files import facts, ramp, said, table, times
from ucbench import InputError
from ucbench.inputs.series import limits, reader
from ucbench.inputs.series.options import ReadOptions

DAY = times("2024-06-01", 24)


def with_cells(*cells, header="time;price"):
    return header + "".join(
        f"\n{stamp:%Y-%m-%d %H:%M};{cell}" for stamp, cell in zip(DAY, cells, strict=False)
    )


@pytest.mark.parametrize(
    ("header", "factor", "currency"),
    [
        ("time;Preis [ct/kWh]", 10, "EUR"),
        ("time;Cent pro kWh", 10, "EUR"),
        ("time;price_ct_kwh", 10, "EUR"),
        ("time;Preis In Ct/K Wh", 10, "EUR"),
        ("time;Euro je Kilowattstunde", 1000, "EUR"),
        ("time;c€/kWh", 10, "EUR"),
        ("time;price (c/kWh)", 10, "EUR"),
        ("time;EUR_per_kWh", 1000, "EUR"),
        ("time;priceEurPerKWh", 1000, "EUR"),
        ("time;PRICE EUR/KWH", 1000, "EUR"),
        ("time;€ / kWh", 1000, "EUR"),
        ("time;price\n;ct/kWh", 10, "EUR"),
        ("Prices in ct/kWh\ntime;AT", 10, "EUR"),
        ("# unit: EUR/kWh\ntime;AT", 1000, "EUR"),
        ("Unit;ct/kWh\ntime;price", 10, "EUR"),
        ("Prices in ct/kWh\ntime;AT [EUR/MWh]", 1, "EUR"),
        ("Prices and volumes (MW)\ntime;price", 1, "EUR"),
        ("time;Price CT", 1, "EUR"),
        ("time;Price (£/MWh)", 1, "GBP"),
        ("time;p/kWh", 10, "GBP"),
        ("time;SpotPriceDKK", 1, "DKK"),
        ("time;NOK øre/kWh", 10, "NOK"),
        ("time;TRY/MWh", 1, "TRY"),
    ],
)
def test_units(files, header, factor, currency):
    series = files.read(with_cells("7.25", "8.5", header=header))
    assert series.values.tolist() == [7.25 * factor, 8.5 * factor]
    assert series.unit == f"{currency}/MWh"
    assert ("converted from" in said(series)) == (factor != 1)
    assert (f"in {currency}, not EUR" in said(series)) == (currency != "EUR")


def test_units_in_cells(files):
    assert files.read(with_cells("7.25 ct/kWh", "8 ct/kWh")).values.tolist() == [72.5, 80]
    assert files.read(with_cells("7.25;ct/kWh", "8;ct/kWh", header="time;price;unit")).values[0] == 72.5
    assert (
        files.read(with_cells("7.25;PLN", "8;PLN", header="time;Price [Currency/MWh];Currency")).currency
        == "PLN"
    )


@pytest.mark.parametrize(("first", "second"), [("PLN", "EUR"), ("EUR/MWh", "EUR/kWh"), ("ct/kWh", "EUR/kWh")])
def test_unit_that_changes(files, first, second):
    assert "line 3: the unit" in files.refusal(
        with_cells(f"7;{first}", f"8;{second}", header="time;price;unit")
    )


@pytest.mark.parametrize(
    "other",
    [
        "Load",
        "Volume (MWh)",
        "AT_load_actual",
        "Last",
        "Netzlast",
        "Wind [MW]",
        "Turnover (EUR)",
        "Change %",
        "Menge",
    ],
)
def test_a_quantity_is_a_price_only_by_its_whole_name(files, other):
    assert files.read(with_cells("900;1.5", "950;2.5", header=f"time;{other};AT")).column == "AT"
    alone = with_cells("900", "950", header=f"time;{other}")
    assert "no column of prices" in files.refusal(alone)
    assert "give its whole name" in files.refusal(alone, column=other[:-1])
    assert files.read(alone, column=other).values.tolist() == [900, 950]


@pytest.mark.parametrize("name", ["Base load price", "Volume-weighted average [EUR/MWh]", "Baseload"])
def test_prices_with_a_quantity_in_their_name(files, name):
    assert files.read(with_cells("1.5;9", "2.5;9", header=f"time;{name};Volume")).column == name


def test_empty_price_column_is_not_replaced_in_silence(files):
    assert "no values" in files.refusal(with_cells(";900", ";950", header="time;price;load"))
    assert "no values" in files.refusal(with_cells(";900", ";950", header="time;price;other"))
    assert "empty" in said(files.read(with_cells(";1", ";2", header="time;Preis EXAA;Preis MC")))


def test_several_columns(files):
    text = with_cells("1;2;3", "1;2;3", header="time;DE [€/MWh];DE/AT/LU [€/MWh];Österreich [€/MWh]")
    assert '--column NAME (in a config: column = "NAME"):\n  "DE [€/MWh]"\n  "DE/AT' in files.refusal(text)
    picks = {"de": 1, "at/": 2, "ÖSTER": 3, "oesterreich": 3, "O\u0308ster": 3}
    assert {part: files.read(text, column=part).values[0] for part in picks} == picks
    assert "fits several" in files.refusal(text, column="mwh")
    assert "Österreich" in files.refusal(text, column="France")


def test_columns_of_one_name(files):
    text = with_cells("1;2", "1;2", header="time;price;price")
    assert '"price #2"' in files.refusal(text)
    assert files.read(text, column="#2").values[0] == 2


def test_exaa_quarter_hours_outrank_its_hours(files):
    text = table("time,EXAA a,EXAA b,MC", times("2024-06-01", 8, 15), "{:%Y-%m-%d %H:%M},,{},9")
    assert files.read(text.replace(":00,,", ":00,7,")).column == "EXAA b"


def test_series_below_each_other(files):
    text = table("zone,time,price", DAY, "AT,{:%Y-%m-%d %H:%M},{}") + table(
        "", DAY, "DE,{:%Y-%m-%d %H:%M},-{}"
    )
    assert '"price, DE"' in files.refusal(text)
    assert files.read(text, column="de").values.tolist() == [-price for price in ramp(24)]


def test_area_that_changes_is_named(files):
    assert '"AT, DE"' in said(files.read(with_cells("1;AT", "2;DE", header="time;price;Area")))


def test_volumes_with_a_day_to_a_row(files):
    hours = ",".join(f"Hour {hour}" for hour in range(1, 25))
    assert "no column of prices" in files.refusal(f"# Volumes\nDay,{hours}\n2024-06-01{',700.5' * 24}")


def test_fuel_price_is_not_preferred_to_a_column_without_a_unit(files):
    assert "several" in files.refusal(with_cells("1;2", "1;2", header="time;Gas price;power"))


def test_header_above_days_without_prices(files):
    text = table("time,AT price", times("2024-05-01", 744), "{:%Y-%m-%d %H:%M},") + table("", DAY)
    assert files.read(text).column == "AT price"


def test_open_decimal_mark(files):
    text = with_cells("950", "1.204")
    assert 'line 3: "1.204" may be 1.204 or 1204' in files.refusal(text)
    assert [files.read(text, decimal=mark).values[1] for mark in ("point", "comma")] == [1.204, 1204]
    assert files.read(with_cells("1.204", "950,5")).values[0] == 1204
    assert files.read(with_cells("1,204", "0,950")).values[0] == 1.204
    assert files.read(with_cells("1.204;5,5", "950;6", header="time;price;load")).values[0] == 1204


def test_gap(files):
    rows = table("time,price", DAY).splitlines()
    for text in (
        "\n".join(rows[:4] + rows[6:]),
        "\n".join(rows).replace(",3.5", ",").replace(",4.5", ",n/e"),
    ):
        assert "line 5: a gap: no price from 2024-06-01 03:00+02:00" in files.refusal(text)
        series = files.read(text, fill_gaps=True)
        assert series.values[:6].tolist() == [0.5, 1.5, 2.5, 2.5, 2.5, 5.5]
        assert "filled 2 steps in 1 gap" in said(series)


def test_empty_ends_are_trimmed(files):
    series = files.read(with_cells("-", "", "1.5", "2.5", "N/A"))
    assert facts(series) == ("2024-06-01T02:00:00+02:00", 60, [1.5, 2.5])
    assert "trimmed 2 empty prices before" in said(series)
    assert "trimmed 1 empty price after" in said(series)


def test_duplicates(files):
    text = table("time,price", DAY)
    assert "1 duplicate row" in said(files.read(text + "2024-06-01 03:00,3.50"))
    message = files.refusal(text + "2024-06-01 03:00,9", fill_gaps=True)
    assert (
        "line 26: a duplicate of 2024-06-01 03:00+02:00 with another value: 9 here, and 3.5 in line 5"
        in message
    )


def test_doubtful_prices_are_kept_and_named(files):
    assert "last 12 prices" in said(files.read(with_cells(*["5"] * 12, *["0"] * 12)))
    assert not files.read(with_cells(*["0"] * 12, *["5"] * 10, "0", "0"), unit="EUR/MWh").notices
    assert "per kWh" in said(files.read(with_cells(*["0.08"] * 24)))
    assert "cut off" in said(files.read(with_cells(*["75,55"] * 20, "7")))
    assert "missing price" in said(files.read(with_cells("5", "-9999")))


@pytest.mark.parametrize("hours", [1, 3, 48])
@pytest.mark.parametrize("order", [list, reversed])
def test_switch_to_quarter_hours(files, hours, order):
    stamps = times("2025-09-29", 48)[-hours:] + times("2025-10-01", 8, 15)
    header, *rows = table("time,price", stamps).splitlines()
    series = files.read("\n".join([header, *order(rows)]))
    prices = ramp(hours + 8)
    assert facts(series) == (stamps[0].isoformat(), 15, sorted(prices[:hours] * 4) + prices[hours:])
    assert "until 2025-10-01 00:00+02:00 come every 60 minutes, and were expanded" in said(series)


def test_switch_in_numbered_periods(files):
    labels = [f"2025-09-30,{n}" for n in range(1, 25)] + [f"2025-10-01,{n}" for n in range(1, 97)]
    assert files.read(table("date,period,price", labels, "{},{}")).values.tolist()[92:98] == [23.5] * 4 + [
        24.5,
        25.5,
    ]


@pytest.mark.parametrize("missing", [range(1, 4), range(41, 44), [41, 42, 43, 45, 46, 47], range(92 - 3, 92)])
def test_missing_quarter_hours_are_no_switch(files, missing):
    stamps = [stamp for at, stamp in enumerate(times("2025-10-01", 96, 15)) if at not in missing]
    assert "a gap" in files.refusal(table("time,price", stamps))


@pytest.mark.parametrize("missing", [[5], [23], [24], [25, 26, 27]])
def test_gap_beside_a_switch(files, missing):
    stamps = times("2025-09-30", 24) + times("2025-10-01", 96, 15)
    assert "a gap" in files.refusal(
        table("time,price", [each for at, each in enumerate(stamps) if at not in missing])
    )


def test_one_row_takes_its_step_from_its_end(files):
    assert files.read("from;to;price\n01.06.2024 00:00;01.06.2024 00:15;5").step_minutes == 15


def test_daily_prices(files):
    assert files.read("day,price\n2024-06-01,1\n2024-06-02,2").step_minutes == 1440
    assert files.read("day,price\n2024-03-31,1\n2024-04-01,2").values.tolist() == [1] * 23 + [2] * 24


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("time,price\n", "no rows"),
        ("<!DOCTYPE html><html>", "web page"),
        (b"%PDF-1.7", "a PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        (b"PK\x03\x04abc", "damaged"),
        (gzip.compress(b"time,price\n" * 9, mtime=0)[:-9], "damaged"),
        ('{"data": [{"a": 1},', "not valid JSON"),
        ('{"data": []}', "no list of prices"),
        (with_cells("1", "inf"), 'line 3: "inf" is not a number'),
        (with_cells("1", "1e300"), "beyond the limit"),
        (with_cells("1.5", "01. Mai", "2"), 'line 3: "01. Mai" is not a number'),
        (with_cells("1,5", "2.5", "3,5"), 'line 3: "2.5" does not fit'),
        (with_cells("1", "1 2"), 'line 3: "1 2" is not a number'),
        (with_cells("1", '"2', "3", "4"), "line 3: a quotation mark"),
        (with_cells("1", "2", header="time;EUR/t"), "per t, and they must be per MWh"),
        (with_cells("1", "2", header="time;EUR/Wh"), "they must be per MWh"),
        (with_cells("1", "2", header="time;EUR/MWh (ct/kWh times 10)"), "both kWh and MWh"),
        (with_cells('"1.25"', '"2.2'), "line 3: a quotation mark"),
        (with_cells("1", "2,5").replace(";", ","), "line 3: the row has more cells"),
        (with_cells("1", "2") + "\n;3", 'line 4: the value "3" has no time'),
        (with_cells("1", "2") + "\n########;3", 'line 4: "########" is not a time'),
        (with_cells("1", "2") + "\n2024-06-0", "line 4"),
        (with_cells("1", "2").replace("2024-06-01 00", "2024-06-x1 00"), "line 2"),
        (with_cells("1", "2").replace("06-01 01", "06-31 01"), 'line 3: "2024-06-31" is not a date'),
        (with_cells("1", "2").replace("01:00", "25:00"), 'line 3: "25:00" is not a time of day'),
        (with_cells(*"123456").replace("03:00", "03:07"), "line 5: 2024-06-01 03:07+02:00 is off the"),
        (with_cells("1", "2") + "\ntime;ct/kWh\n2024-06-01 02:00;3", "line 4: a new header"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusals_name_place_and_cause(files, content, message):
    assert message in files.refusal(content)


@pytest.mark.parametrize(
    ("last", "cells"),
    [("comment", ("68", "75,55", "70,5")), ("market", ("68,EPEX", "75,55,EPEX", "70,5,EPEX"))],
)
def test_decimal_commas_that_spill_into_the_next_column_are_refused(files, last, cells):
    content = with_cells(*cells, header=f"time;price;{last}").replace(";", ",")
    assert 'line 3: "75,55" may be one number' in files.refusal(content)
    assert files.read(content, decimal="point").values.tolist() == [68, 75, 70]


@pytest.mark.parametrize(("last", "doubted"), [("flag", True), ("volume", False)])
def test_whole_prices_beside_whole_numbers_are_doubted_unless_the_name_explains_them(files, last, doubted):
    series = files.read(with_cells("75,55", "70,5", header=f"time;price;{last}").replace(";", ","))
    assert series.values.tolist() == [75, 70]
    assert ("decimal comma" in said(series)) == doubted


def test_missing_file_and_folder(tmp_path):
    for path, cause in ((tmp_path / "none.csv", "no such file"), (tmp_path, "a folder")):
        with pytest.raises(InputError, match=cause):
            reader.read_prices(path, ReadOptions())


def test_limits(files, monkeypatch):
    assert "steps, and the limit is" in files.refusal(
        with_cells(*"1234").replace(":00;", ";").replace("01 0", "01 00:0") + "\n2124-06-01 00:00;5",
        fill_gaps=True,
    )
    assert "columns, and the limit is" in files.refusal("2024-06-01" + ",1" * 11_000)
    assert "rows, and the limit is" in files.refusal("1\n" * (limits.MAX_ROWS + 1))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    assert "unpacks to more than the limit of 1 MB" in files.refusal(gzip.compress(b"1\n" * 2**20))
    assert "larger than the limit of 1 MB" in files.refusal(b"1\n" * 2**20)
