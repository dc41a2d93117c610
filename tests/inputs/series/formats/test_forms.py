"""One series, written in many ways."""

import gzip
import io
import json
import zipfile
from datetime import datetime, time

import polars as pl
import pytest
import xlsxwriter
import xlwt

from tests.inputs.series.files import facts, said, times
from ucbench.inputs.series.formats import probe

PLAIN = "time,price\n2024-03-13 00:00,10.5\n2024-03-13 01:00,-2.25\n2024-03-13 02:00,1204.5\n"
ROWS = PLAIN.partition("\n")[2]
PRICES = [10.5, -2.25, 1204.5]
STAMPS = times("2024-03-13", 3)
EXPECTED = ("2024-03-13T00:00:00+01:00", 60, PRICES)
GERMAN = PLAIN.replace(",", ";").replace(".", ",")

TEXTS = {
    "two marks": ("\ufeff\ufeff" + PLAIN),
    "garbled mark": "\ufeffï»¿" + ROWS,
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 big-endian, no mark": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "code page": PLAIN.replace("price", "Österreich €/MWh").encode("cp1252"),
    "CR": PLAIN.replace("\n", "\r"),
    "CR CR LF": PLAIN.replace("\n", "\r\r\n"),
    "no last line end": PLAIN.strip(),
    "semicolons": GERMAN,
    "tabs": GERMAN.replace(";", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "spaces": PLAIN.replace(",", "  "),
    "sep line": "sep=;\n" + GERMAN,
    "quoted with spaces": "".join(f'"{line}"\n'.replace(",", '", "') for line in PLAIN.splitlines()),
    "lines quoted whole": "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
    "quoted decimal commas": GERMAN.replace(";", ',"').replace("\n", '"\n'),
    "no header": ROWS,
    "title without header": "Prices\n" + ROWS,
    "title with commas": "Prices, Austria, day-ahead, 2024\n\n" + PLAIN,
    "title with a date": "01.12.2024\nExported by,Load desk\nFrom,13.03.2024\nRows,3\n" + PLAIN,
    "title with a quotation mark": 'The 5" report\n' + PLAIN,
    "comments": "# one, two\n"
    + PLAIN.replace("\n2024-03-13 01", "\n# checked,12\n2024-03-13 01")
    + "# end\n",
    "long preamble": "# a remark\n" * 300 + PLAIN,
    "commented header": "# " + PLAIN,
    "unit row": "time,price\nCET,EUR/MWh\n" + ROWS,
    "wrapped header": 'time,"price\n(EUR/MWh)"\n' + ROWS,
    "empty rows": "\n,\n" + PLAIN.replace("\n", "\n\n,\n"),
    "empty columns": "".join(f",{line},,\n" for line in PLAIN.splitlines()),
    "short rows": "time,price,note,more\n" + ROWS,
    "a note": PLAIN.replace("-2.25", "-2.25,checked"),
    "footer": PLAIN + "\nSource: an exchange, 2024\nDownloaded on 01.12.2024\n© 2024\n",
    "totals": PLAIN + "Average,404.25\n",
    "totals beside the time": "".join(f"AT,{line}\n" for line in PLAIN.splitlines()) + "Total,,1212.75\n",
    "header again": PLAIN + "time,price\n" + ROWS,
    "newest first": "time,price\n" + "\n".join(reversed(ROWS.splitlines())),
    "price first": "".join(",".join(reversed(line.split(","))) + "\n" for line in PLAIN.splitlines()),
    "index": ",time,value\n" + "".join(f"{at},{row}\n" for at, row in enumerate(ROWS.splitlines())),
    "thousands point": GERMAN.replace("1204", "1.204"),
    "thousands comma": PLAIN.replace("1204.5", '"1,204.5"'),
    "thousands space": GERMAN.replace("1204", "1\u202f204"),
    "thousands apostrophe": PLAIN.replace("1204", "1'204"),
    "true minus": PLAIN.replace("-2.", "\u22122."),
    "accounting": PLAIN.replace("-2.25", "(2.25)"),
    "trailing minus": GERMAN.replace("-2,25", "2,25-"),
    "exponent": PLAIN.replace("1204.5", "1.2045E+03"),
    "currency in cells": GERMAN.replace("5\n", "5 €\n"),
    "currency in front": PLAIN.replace(",1", ",€1").replace("-2.", "-€2."),
}


@pytest.mark.parametrize("name", TEXTS)
def test_texts(files, name):
    assert facts(files.read(TEXTS[name])) == EXPECTED


TIMES = [
    "2024-03-13T0{h}:00:00+01:00",
    "2024-03-13T0{h}:00:00.000+0100",
    "2024-03-13 0{h}:00:00 +01",
    "2024-03-13 0{h}:00 CET",
    "2024-03-13T0{h}:00+01:00[Europe/Vienna]",
    "2024/3/13 {h}:00",
    "13.3.24 {h}:00",
    "13.03.2024, 0{h}:00 Uhr",
    "13.03.2024 0{h}.00",
    "13/03/2024 0{h}h00",
    "3/13/24 {twelve}:00:00 AM",
    "Mar 13, 2024 {twelve}:00\u202fAM",
    "March 13th 2024 {twelve} a.m.",
    "13-Mar-2024 0{h}:00",
    "13MAR2024 0{h}:00",
    "Mi, 13. März 2024 0{h}:00",
    "Wed, 13 Mar 2024 0{h}:00:00 +0100",
    "13.03.2024 0{h}:00 - 13.03.2024 0{end}:00",
    "13.03.2024 0{h}:00-13.03.2024 0{end}:00",
    "13.03.2024 0{h}:00-0{end}:00",
    "13.03.2024 0{h}:00\u20130{end}:00",
    "13.03.2024 0{h}-0{end}",
    "2024-03-13T0{h}:00+01:00/2024-03-13T0{end}:00+01:00",
    "202403130{h}",
    "202403130{h}00",
    "20240313T0{h}0000+0100",
    "20240313 0{h}:00",
    "13.03.2024;0{h}:00",
    "13.03.2024;0{h}:00;0{end}:00",
    "13.03.2024;0{h}:00 - 0{end}:00",
    "13.03.2024;0{h}:00-0{end}:00",
    "13.03.2024;{h}-{end}",
    "13.03.2024;{twelve}:00 AM",
    "13.03.2024;{h}",
    "13.03.2024;{end}",
    "13.03.2024;H0{end}",
    "2024-03-13 00:00:00;{end}",
    "3/13/2024 12:00:00 AM;{end}",
    "{epoch}",
    "{epoch}.0",
    "{epoch}000",
    "{epoch}000000000",
]


def rows_with(form):
    return "".join(
        form.format(h=h, end=h + 1, twelve=h or 12, epoch=int(STAMPS[h].timestamp()), serial=45364 + h / 24)
        + f";{price}\n"
        for h, price in enumerate(PRICES)
    )


@pytest.mark.parametrize("form", TIMES)
def test_times(files, form):
    assert facts(files.read(rows_with(form))) == EXPECTED


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Datum", "{serial:.5f}"),
        ("Date;Hour", "45364;{end}"),
        ("Stunde;Datum", "{end};13.03.2024"),
        ("Year;Month;Day;Hour", "2024;3;13;{h}"),
        ("Date;Hour;Minute", "13.03.2024;{h};0"),
        ("Zone to;To;Zone from;From;Date", "UTC;0{end}:00;CET;0{h}:00;13.03.2024"),
        ("Country;Datetime", "Austria;{serial:.6f}"),
        ("Period end", "2024-03-13 0{end}:00"),
        ("To;From", "2024-03-13 0{end}:00;2024-03-13 0{h}:00"),
        ("Updated;Delivery", "2024-03-12 12:4{h};2024-03-13 0{h}:00"),
        ("Trade date;Delivery date;Hour", "2024-03-12;2024-03-13;{end}"),
        ("Time (EET)", "2024-03-13 0{end}:00"),
        ("Time (UTC+2)", "2024-03-13 0{end}:00"),
        ("Time (Europe/Helsinki)", "2024-03-13 0{end}:00"),
        ("Date;Time;Zone", "2024-03-13;0{end}:00;EET"),
    ],
)
def test_times_that_the_header_explains(files, header, form):
    assert facts(files.read(f"{header};value\n{rows_with(form)}")) == EXPECTED


def test_date_only_in_the_first_row_of_its_day(files):
    assert (
        facts(files.read("Date;Time;Price\n13.03.2024;00:00;10,5\n;01:00;-2,25\n;02:00;1204,5\n")) == EXPECTED
    )


def test_midnight_without_a_time(files):
    assert facts(files.read(PLAIN.replace(" 00:00", ""))) == EXPECTED


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def xlsx(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return buffer.getvalue()


def xls(rows):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Prices"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for at, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(at, column, cell, *([dated] if isinstance(cell, datetime) else []))
    book.save(buffer)
    return buffer.getvalue()


def parquet(stamps, kind=pl.Float64):
    buffer = io.BytesIO()
    pl.DataFrame({"price": pl.Series(PRICES, dtype=kind), "__index_level_0__": stamps}).write_parquet(buffer)
    return buffer.getvalue()


NAIVE = [stamp.replace(tzinfo=None) for stamp in STAMPS]
CELLS = [["time", "price"], *zip(NAIVE, PRICES, strict=True)]
EPOCHS = [int(stamp.timestamp()) for stamp in STAMPS]
RECORDS = [{"start": epoch, "price": price} for epoch, price in zip(EPOCHS, PRICES, strict=True)]
CONTAINERS = {
    "gzip": gzip.compress(PLAIN.encode("utf-16"), mtime=0),
    "zip from a Mac": zipped(**{"a/p.csv": PLAIN, "__MACOSX/a/._p.csv": "\0", "README.txt": "Prices"}),
    "xlsx": xlsx(Notes=[["About", "these prices"]], Empty=[], Data=[[], ["Prices"], *CELLS]),
    "xlsx in a zip": zipped(**{"p.xlsx": xlsx(Data=CELLS)}),
    "xlsx with dates and times": xlsx(
        Data=[["Date", "Time", "Price"], *([NAIVE[0], time(h), PRICES[h]] for h in range(3))]
    ),
    "xlsx with text": xlsx(Data=[line.split(";") for line in GERMAN.splitlines()]),
    "xlsx with CSV in one column": xlsx(Data=[[line] for line in PLAIN.splitlines()]),
    "xls": xls(CELLS),
    "parquet with a zone": parquet(STAMPS),
    "parquet without": parquet(NAIVE, pl.Float32),
    "JSON records": json.dumps(RECORDS, indent=2),
    "JSON lines": "".join(json.dumps(record) + "\n" for record in RECORDS),
    "JSON lists": json.dumps({"unix_seconds": EPOCHS, "price": PRICES, "unit": "EUR / MWh"}),
    "JSON pairs": json.dumps({"meta": {"version": 1}, "series": list(zip(EPOCHS, PRICES, strict=True))}),
    "JSON lists within records": json.dumps({"included": [{"attributes": {"values": RECORDS}}]}),
    "JSON keys": json.dumps({"price": dict(zip(EPOCHS, PRICES, strict=True))}),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_containers_are_known_by_content(files, name):
    assert facts(files.read(CONTAINERS[name])) == EXPECTED


def test_json_series_within_records_are_picked_by_their_owners_fields(files):
    def values(factor):
        return [{"value": factor * p, "time": t.isoformat()} for p, t in zip(PRICES, STAMPS, strict=True)]

    series = [{"title": "Retail", "values": values(2)}, {"title": "Spot", "values": values(1)}]
    assert '"value, Spot"' in files.refusal(json.dumps(series))
    assert facts(files.read(json.dumps(series), where=(("title", "Spot"),))) == EXPECTED


@pytest.mark.parametrize(
    ("notes", "currency"), [(["All prices in GBP/MWh"], "GBP"), (["Power in GBP/MWh", "CO2 in EUR/t"], "EUR")]
)
def test_a_cover_sheet_states_the_unit_if_it_names_just_one(files, notes, currency):
    rows = [line.split(",") for line in PLAIN.splitlines()]
    series = files.read(xlsx(Info=[[note] for note in notes], Data=rows))
    assert (series.currency, "assumed" in said(series)) == (currency, currency == "EUR")


def test_several_files_in_a_zip_are_offered_by_name(files):
    content = zipped(**{"at.csv": PLAIN, "de.csv": PLAIN.replace("10.5", "7")})
    assert '"de.csv: price"' in files.refusal(content)
    assert files.read(content, column="de.csv").values[0] == 7


def test_a_workbook_names_sheet_and_row(files):
    content = xlsx(Data=[[], [], *CELLS[:2], [NAIVE[1], "soon"], CELLS[3]])
    assert 'Data, row 5: "soon" is not a number' in files.refusal(content)


def test_reader_that_aborts_is_survived(files, monkeypatch):
    monkeypatch.setattr(probe, "XLS", "import os; os._exit(134)")
    assert "the workbook is damaged" in files.refusal(CONTAINERS["xls"])


def test_reader_that_fills_the_memory_is_stopped(files, monkeypatch):
    monkeypatch.setattr(probe, "XLS", "import time; held = b'x' * 2**26; time.sleep(30)")
    monkeypatch.setattr(probe, "_BASE_BYTES", 2**25)
    assert "takes more than 32 MB" in files.refusal(CONTAINERS["xls"])


def test_one_far_cell_does_not_exhaust_memory(files):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 1_000, 1)
    assert "cells, and the limit is" in files.refusal(buffer.getvalue())


@pytest.mark.parametrize(
    "content",
    [
        "10.5\n-2.25\n1204.5\n\n",
        "Preis\n10,5\n-2,25\n1204,5",
        ",0\n0,10.5\n1,-2.25\n2,1204.5\n",
        "10.5, -2.25, 1204.5\n",
        "[10.5, -2.25, 1204.5]",
        xlsx(Data=[["price"], *([price] for price in PRICES)]),
    ],
    ids=["plain", "commas", "pandas", "one line", "JSON", "xlsx"],
)
def test_bare_list(files, content):
    assert facts(files.read(content, start="2024-03-13", step_minutes=60)) == EXPECTED
    assert "--start" in files.refusal(content)
    assert "--step-minutes" in files.refusal(content, start="2024-03-13")


def test_first_price_of_a_bare_list_is_no_header(files):
    options = {"start": "2024-03-13", "step_minutes": 60}
    assert files.read("price\nnan\n2.5\n", **options).begin.hour == 1
    assert 'line 1: "1.5x" is not a number' in files.refusal("1.5x\n2.5\n", **options)


def test_two_names_make_two_columns(files):
    series = files.read("flag,price\n0,10\n0,150\n", start="2024-03-13", step_minutes=60)
    assert series.values.tolist() == [10, 150]


def test_empty_line_in_a_bare_list_is_a_gap(files):
    message = files.refusal("1.5\n\n2.5\n", start="2024-03-13", step_minutes=15)
    assert "line 2: a gap: no price from 2024-03-13 00:15" in message


def test_start_beside_times_is_not_dropped_in_silence(files):
    assert "not used" in said(files.read(PLAIN, start="2020-01-01", step_minutes=15))


def test_stray_byte_leaves_the_rest_alone(files):
    assert (
        files.read(PLAIN.replace("price", "Øst €/kWh ?").encode().replace(b"?", b"\xe4")).column
        == "Øst €/kWh ä"
    )


def test_stated_code_page(files):
    assert files.read(PLAIN.replace("price", "Česko").encode("cp1250"), encoding="cp1250").column == "Česko"
