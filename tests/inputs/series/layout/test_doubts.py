"""Files in which something other than the series meant could be read."""

import json

import pytest
import xlsxwriter

from tests.inputs.series.files import FAULTS, advised, facts, on_hours, plant, ramp, said, table, times
from ucbench import InputError, load
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_any, read_prices, read_step_series

DAY = times("2024-06-01", 24)


def fault(name, **options):
    return read_any(next((FAULTS / name).glob("p.*")), ReadOptions(**options))


@pytest.mark.parametrize("cell", ["-", "", "tbd"])
@pytest.mark.parametrize("header", [",time,Price (EUR/MWh)", "Nr,time,Price", "x,time,Preis"])
def test_no_other_column_stands_in_for_unusable_prices(files, header, cell):
    text = header + "".join(f"\n{at},{each:%F %H:%M},{cell}" for at, each in enumerate(DAY))
    assert "no values in" in files.refusal(text)


def test_row_numbers_are_no_prices(files):
    with pytest.raises(InputError, match="no values in"):
        fault("row-numbers-as-prices")
    files.refusal(",time" + "".join(f"\n{at},{each:%F %H:%M}" for at, each in enumerate(DAY)))


def test_a_second_contract_among_the_rows():
    notice = said(fault("two-contracts-as-one"))
    assert '"Contract" changes' in notice
    assert fault("two-contracts-as-one", where=advised(notice, "where")).values.sum() == 410


def test_labels_that_part_no_series_get_no_notice(files):
    days = table("date,Weekday,Status,EUR/t", times("2024-06-03", 28, 1440), "{0:%F},{0:%a},{0:%U}x,{1}")
    assert not read_any(files.write(days + "Source: made up,here,there,\n"), ReadOptions()).notices


def test_second_auctions(files):
    lines = [
        f"2022-01-03;2022-01-03;1;NEGPOS_{hour:02}_{hour + 4:02};{hour + 4};500" for hour in range(0, 24, 4)
    ]
    lines.insert(0, "2022-01-03;2022-01-03;2;NEGPOS_00_04;0;500")
    header = "DATE_FROM;DATE_TO;TENDER_NUMBER;PRODUCTNAME;DE_SETTLEMENTCAPACITY_PRICE_[EUR/MW];DE_DEMAND_[MW]"
    path = files.write("\n".join([header, *lines]))
    with pytest.raises(InputError) as error:
        read_step_series(path, ReadOptions(column="DE_SETTLEMENT"), "reserve")
    options = ReadOptions(column="DE_SETTLEMENT", where=advised(str(error.value), "where"))
    assert read_step_series(path, options, "reserve").values.tolist() == [1, 2, 3, 4, 5, 6]


def test_json_with_a_summary_beside_the_hours():
    series = fault("json-with-aggregates", column="XX1")
    assert facts(series) == ("2024-01-08T00:00:00+01:00", 60, [20, 30, 40])


def test_json_with_two_lists(files):
    records = [{"time": each.isoformat(), "price": price} for each, price in zip(DAY, ramp(24), strict=True)]
    assert files.read(json.dumps({"today": records[:12], "later": records[12:]})).values.tolist() == ramp(24)
    text = json.dumps({"AT": records, "DE": [each | {"price": 1} for each in records]})
    assert '"AT: price"' in files.refusal(text)
    assert files.read(text, column="AT").values.tolist() == ramp(24)


def test_a_workbook_that_counts_from_1904(files):
    begin, _, values = facts(fault("workbook-1904"))
    assert (begin, values) == ("2024-06-13T00:00:00+02:00", [50.25 + at for at in range(48)])
    with xlsxwriter.Workbook(files.path, {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([("Date", "Price"), (43994, 1.5), (43995, 2.5)]):
            sheet.write_row(at, 0, row)
    assert f"{read_prices(files.path, ReadOptions()).begin:%F}" == "2024-06-13"


INDICES = "Spot Market Index - 01.06.2024\n;EUR/MWh;Change (%)\nBASE LOAD;12,0;1,5\nPEAK LOAD;14,0;-2,5\n"
HOURS = "Results - 01.06.2024\nHour;Price (EUR/MWh);Amount (MWh)\n\n" + "".join(
    f"{at + 1};{at},5;2500\n" for at in range(24)
)


@pytest.mark.parametrize(
    "text",
    [
        f"{INDICES}\n\n{HOURS}Total;;60000\n",
        f"{HOURS}\n{INDICES}",
        f"{INDICES}\n{HOURS.replace(' - 01.06.2024', '')}",
    ],
)
def test_a_second_table_in_the_sheet(files, text):
    assert facts(files.read(text)) == (DAY[0].isoformat(), 60, ramp(24))


def test_two_tables_with_times_are_two_series(files):
    text = table("time,Spot price", DAY) + "\n" + table("time,Intraday price", DAY[:3])
    assert '"table 2: Intraday price"' in files.refusal(text)
    assert len(files.read(text, column="Intraday").values) == 3


@pytest.mark.parametrize("row", ["1970-01-08,1", "9999-12-31,1", "2019-05-01,n.b.", "2020-01-01,3"])
def test_a_fault_far_from_the_horizon(files, row):
    path = files.write(f"date,factor\n2020-01-01,2\n2022-01-01,1.5\n2024-01-09,1\n{row}\n")
    problem = on_hours(plant(fuel={"efficiency": 0.5, "factor": {"file": str(path)}}), "2024-01-08", 25)
    assert problem.heat_factor.tolist() == [1.5] * 24 + [1]


def test_a_fault_near_the_horizon(files):
    assert load(FAULTS / "rows-before-1971" / "unit.toml").heat_factor.tolist() == [1, 1]
    path = files.write("date,factor\n2024-01-01,1\n2024-01-02,n.b.\n2024-01-05,1\n")
    with pytest.raises(InputError, match="line 3"):
        on_hours(plant(fuel={"efficiency": 0.5, "factor": {"file": str(path)}}), "2024-01-08", 2)
