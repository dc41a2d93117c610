"""A unit that a file states is honoured, or refused with its words; one that it leaves out is named."""

import json

import pytest

from tests.inputs.series.files import advised, said, times
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_step_series


def headed(header, cell="20"):
    return f"{header}\n2024-06-01 00:00;{cell}\n2024-06-01 01:00;{cell}\n"


SPELLINGS = {
    ("USD", 1): "US$/MWh|LMP $/MWHr|RRP ($ per megawatt hour)|Price per MWh in USD|Price CT $/MWh|$/MW-hr",
    ("USD", 10): "¢/kWh|US cents/kWh|USc/kWh",
    ("USD", 3.412142): "Dollars per Million Btu|$/Dth|USD/MMBTU|$/MM Btu|usd_per_million_btu",
    ("AUD", 1): "A$/MWh|$AUD/MWh|Australian dollars per MWh",
    ("AUD", 3.6): "AUD/GJ|AU$ per gigajoule",
    ("CAD", 1): "C$ per MWh|Canadian dollars per megawatt-hour|$/MWh (CAD)",
    ("BRL", 1): "R$/MWh",
    ("INR", 1000): "Rs/kWh|₹/kWh",
    ("HUF", 1): "Ft/MWh",
    ("RON", 1): "lei/MWh",
    ("PLN", 1): "Cena [zł/MWh]|zl/MWh|rce_pln",
    ("UAH", 1): "грн/МВт·год",
    ("CNY", 1): "元/兆瓦时",
    ("JPY", 1000): "円/kWh|yen per kWh",
    ("COP", 1000): "COP/kWh|price_cop_per_kwh",
    ("TRY", 1): "PTF (TL/MWh)|Fiyat (TL)|Price in Turkish lira|₺/MWh|price_try_per_mwh",
    ("GBP", 1): "Pounds per MWh|Price (Â£/MWh)|price_gbp_mwh",
    ("GBP", 0.3412142): "pence per therm|p/th|GBp/thm",
    ("SEK", 10): "öre/kWh",
    ("VND", 1000): "thousand VND/MWh",
    ("EUR", 10): "EUR/100 kWh|ct EUR/kWh|EURc/kWh|€ct/kWh|snt/kWh",
    ("EUR", 1): "€/MW.h|EUR/MW h|euros par mégawattheure|kEUR/GWh|Price (EUR/MWh) incl. 19% VAT"
    # These name places and times, whose letters also spell money or measures.
    "|RS|GR|ALL|Price (RS)|Price (CT)|Preis pro Stunde|Price DE/LU|LMP/MWh|Price EUR/Preis EUR",
}


@pytest.mark.parametrize(
    ("name", "currency", "factor"),
    [(name, *unit) for unit, names in SPELLINGS.items() for name in names.split("|")],
)
def test_spellings(files, name, currency, factor):
    series = files.read(headed(f"time;{name}"))
    assert (series.currency, series.values[0]) == (currency, pytest.approx(20 * factor))


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("time;Tugrik per MWh", "20", "tugrik"),
        ("time;Price (XYZ/MWh)", "20", "xyz"),
        ("time;Price (pesos)", "20", "pesos"),
        ("time;Price (₭)", "20", "₭"),
        ("time;mills/kWh", "20", "mills"),
        ("time;m€/kWh", "20", "m €"),
        ("time;Dollars per Thousand Cubic Feet", "20", "thousand cubic feet"),
        ("time;Price per barrel", "20", "barrel"),
        ("time;$/MBtu", "20", "mbtu"),
        ("time;Price in pence", "20", "cents"),
        ("time;SEK/MWh (öre/kWh)", "20", "both kWh and MWh"),
        ("Prices in EUR or NOK\ntime;price", "20", "eur nok"),
        ("Gas in EUR/1000 m3\ntime;price", "20", "1000 m3"),
        ("time;price;Currency", "20;XYZ", "xyz"),
        ("time;price;unit", "20;Taler/MWh", "taler"),
    ],
)
def test_what_is_not_understood_is_refused_with_advice_that_works(files, header, cell, words):
    message = files.refusal(headed(header, cell))
    assert words in message
    assert files.read(headed(header, cell), unit=advised(message, "unit")).stated_unit


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("time;price;Currency", "20;TL"),
        ("time;price\n;TL/MWh", "20"),
        ("time;price", "20 TL"),
        ("time;price", "₺20"),
    ],
)
def test_currency_beside_the_header(files, header, cell):
    assert files.read(headed(header, cell)).unit == "TRY/MWh"


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("price", "names no unit, so the values were assumed to be EUR/MWh"),
        ("Price per kWh", "names no currency"),
        ("Price (NOK)", "names no measure"),
        ("$/MWh", '"$", which was taken as USD'),
        ("øre/kWh", "does not name the country"),
    ],
)
def test_what_is_assumed_is_said_and_its_advice_keeps_the_values(files, name, notice):
    series = files.read(headed(f"time;{name}"))
    assert notice in said(series)
    named = files.read(headed(f"time;{name}"), unit=advised(said(series), "unit"))
    assert notice not in said(named)
    assert named.values[0] == series.values[0]


@pytest.mark.parametrize(
    ("name", "unit", "currency", "value"),
    [
        ("ct/kWh", "GBP/MWh", "GBP", 20),
        ("$/kWh", "AUD", "AUD", 20_000),
        ("øre/kWh", "DKK", "DKK", 200),
        ("Price (NOK)", "per kWh", "NOK", 20_000),
        ("price", "USD/MMBtu", "USD", 68.24284),
    ],
)
def test_the_option_outranks_the_file_which_supplies_the_rest(files, name, unit, currency, value):
    series = files.read(headed(f"time;{name}"), unit=unit)
    assert (series.currency, series.values[0]) == (currency, value)


@pytest.mark.parametrize("unit", ["", "money", "EUR/furlong", "Taler/MWh", "EUR/MWh times 10"])
def test_an_option_that_is_not_understood(files, unit):
    assert "is not understood" in files.refusal(headed("time;price"), unit=unit)


@pytest.mark.parametrize(
    "title", ["https://example.org/usd/x", "Preise je Stunde in Euro", "EUR per bidding zone"]
)
def test_words_in_the_title_that_are_no_unit(files, title):
    assert files.read(headed(f"{title}\ntime;price")).unit == "EUR/MWh"


def test_a_garbled_currency_points_to_the_code_page(files):
    content = headed("time;Cena [zł/MWh]").encode("cp1250")
    assert files.read(content, encoding=advised(files.refusal(content), "encoding")).currency == "PLN"


@pytest.mark.parametrize(
    ("kind", "name", "value", "currency"),
    [
        ("co2", "USD/short ton", 22.046226, "USD"),
        ("co2", "EUR per tonne", 20, "EUR"),
        ("start_cost", "GBP per start", 20, "GBP"),
        ("start_cost", "cost", 20, None),
        ("factor", "ageing [%]", 0.2, None),
        ("scaled_power", "available [%]", 20, None),
        ("reserve", "£/MW/hr", 20, "GBP"),
        ("reserve", "price_eur_per_mw_h", 20, "EUR"),
    ],
)
def test_other_kinds(files, kind, name, value, currency):
    series = read_step_series(files.write(headed(f"time;{name}")), ReadOptions(), kind)
    assert (series.values[0], series.currency) == (pytest.approx(value), currency)


def test_a_unit_in_the_footer(files):
    series = files.read(headed("time;price") + "\nAll prices in NOK per kWh\nSource: an exchange\n")
    assert (series.currency, series.values[0]) == ("NOK", 20_000)


@pytest.mark.parametrize(
    ("header", "column"),
    [(";EUR/MWh;EUR/MWh;SEK/MWh;NOK/MWh\ntime;A;B;C;D", "D"), (";In EUR;;In NOK;\ntime;A;B;A;B", "NOK B")],
)
def test_units_above_the_names(files, header, column):
    series = files.read(headed(header, "1.5;2.5;3.5;4.5"), column=column)
    assert (series.currency, series.values[0]) == ("NOK", 4.5)


@pytest.mark.parametrize(
    "title", ["Euro je Kilowattstunde", "EUR per kilowatt hour", "EUR per kWh, per hour"]
)
def test_an_hour_in_the_title_that_is_part_of_the_unit(files, title):
    assert files.read(headed(f"{title}\ntime;price")).values[0] == 20_000


def labelled(*labels):
    rows = [f"{time:%Y-%m-%d %H:%M},{label},5" for time in times("2024-03-13", 24) for label in labels]
    return "\n".join(["time,series,value", *rows])


@pytest.mark.parametrize(
    ("labels", "options"),
    [
        (["Spot (p/kWh)"], {}),
        (["Spot (p/kWh)", "Retail (EUR/MWh)"], {"column": "Spot"}),
        (["Retail (EUR/MWh)", "Spot (p/kWh)"], {"where": (("series", "Spot"),)}),
    ],
)
def test_a_unit_in_the_label_of_the_rows(files, labels, options):
    series = files.read(labelled(*labels), **options)
    assert (series.currency, series.values[0]) == ("GBP", 50)


def test_a_currency_alone_in_the_label_of_a_price(files):
    assert files.read(labelled("Spot price (GBP)")).currency == "GBP"


def test_a_label_that_changes_its_unit_is_refused(files):
    content = labelled("Spot (ct/kWh)").replace("ct/kWh", "EUR/MWh", 12)
    assert 'line 14: the unit "Spot (ct/kWh)" differs' in files.refusal(content)


def test_a_note_on_some_rows_is_no_unit(files):
    content = labelled("").replace(",,", ",gas at 3 USD/MMBtu,", 1)
    assert files.read(content, column="value").values[0] == 5


RECORDS = [{"time": time.isoformat(), "value": 5} for time in times("2024-03-13", 3)]


@pytest.mark.parametrize(
    "document",
    [
        {"Unit": "p/kWh", "data": RECORDS},
        {"uom": "p/kWh", "data": RECORDS},
        {"meta": {"units": {"value": "p/kWh"}}, "data": RECORDS},
        {"title": "Spot price in p/kWh", "licence": "one copy per user", "data": RECORDS},
        {"pence_per_kwh": RECORDS},
        {"price (p/kWh)": {each["time"]: each["value"] for each in RECORDS}},
    ],
)
def test_a_unit_beside_the_table_of_a_json_file(files, document):
    series = files.read(json.dumps(document))
    assert (series.currency, series.values[0]) == ("GBP", 50)


def test_a_unit_in_the_corner_of_a_table_of_days(files):
    hours = ",".join(f"{hour:02d}:00" for hour in range(24))
    series = files.read(f"p/kWh,{hours}\n2024-07-02{',5' * 24}\n2024-07-03{',6' * 24}\n")
    assert (series.currency, series.values[0]) == ("GBP", 50)
