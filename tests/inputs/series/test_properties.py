"""A random series in a random layout is read back; a damaged file gives a series or an `InputError`."""

import gzip
from datetime import UTC

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.inputs.series.files import LAYOUTS, PRICE_FILES, Files, facts, ramp, times
from tests.inputs.series.formats.test_forms import CONTAINERS, zipped
from tests.inputs.series.markets import rows, steps_of
from ucbench import InputError
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_prices, read_step_series


def labelled(stamp):
    twice = stamp.replace(fold=0).utcoffset() != stamp.replace(fold=1).utcoffset()
    return f"{stamp:%d.%m.%Y} " + (f"2{'AB'[stamp.fold]}" if twice else f"{stamp:%H}") + f":{stamp:%M:%S}"


# A header, and the cells for a step's start and end.
TIME_FORMS = [
    (["time"], lambda start, _: [start.isoformat()]),
    (["time"], lambda start, _: [f"{start.astimezone(UTC):%Y-%m-%dT%H:%MZ}"]),
    (["time"], lambda start, _: [f"{start:%Y-%m-%d %H:%M:%S}"]),
    (["time"], lambda start, _: [f"{start:%m/%d/%Y %I:%M %p}"]),
    (["time"], lambda start, _: [f"{start:%b %d, %Y %I:%M %p}"]),
    (["time"], lambda start, _: [f"{start.timestamp() * 1000:.0f}"]),
    (["MTU"], lambda start, end: [f"{start:%d/%m/%Y %H:%M (%Z)} - {end:%d/%m/%Y %H:%M (%Z)}"]),
    (["Zeit von", "Zeit bis"], lambda start, end: [labelled(start), labelled(end)]),
    (["Date", "From", "To"], lambda start, end: [f"{start:%d-%m-%Y}", f"{start:%H:%M}", f"{end:%H:%M}"]),
]
PACKINGS = [bytes, gzip.compress, lambda content: zipped(**{"p.csv": content})]


@st.composite
def written_series(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    minutes = pick(15, 30, 60)
    cents = draw(st.lists(st.integers(-50_000, 400_000), min_size=2, max_size=12)) * pick(1, 9, 20)
    stamps = times(
        pick("2024-03-30T22:00", "2024-10-26T23:00", "2023-12-31T20:00", "2024-02-29"),
        len(cents) + 1,
        minutes,
    )
    names, cells_of = pick(*TIME_FORMS)
    unit, divisor, digits = pick(("EUR/MWh", 100, 2), ("€/MWh", 100, 2), ("EUR/kWh", 100_000, 5))
    marks = str.maketrans(*pick(("", "", ","), (",.", ",."), (",.", ".,"), (".", ",", ","), (",.", " ,")))
    rows = [
        [
            *cells_of(stamps[at], stamps[at + 1]),
            f"{price / divisor:,.{digits}f}".translate(marks),
            str(6000 + at % 7),
        ]
        for at, price in enumerate(cents)
    ][:: pick(1, -1)]
    header = pick(
        [[*names, f"Price [{unit}]", "Load"]],
        [[*names, "AT", "Volume", "Note"], [*[""] * len(names), unit, "MWh"]],
    )
    rows.insert(draw(st.integers(0, len(rows))), pick([], [""] * 3, ["# checked"]))
    separator, quote_all, line_end = pick(",", ";", "\t"), pick(False, True), pick("\n", "\r\n", "\r")
    lines = [
        separator.join(f'"{cell}"' if quote_all or separator in cell else cell for cell in row)
        for row in pick([], [["Day-ahead prices, as of 01.12.2024"], []]) + header + rows
    ]
    content = (line_end.join(lines) + pick("", line_end)).encode(
        pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
    )
    return pick(*PACKINGS)(content), (stamps[0].isoformat(), minutes, [price / 100 for price in cents])


@settings(max_examples=200)
@given(written_series())
def test_round_trip(tmp_path_factory, written):
    content, expected = written
    assert facts(Files(tmp_path_factory.getbasetemp()).read(content)) == expected


# A header, a row's cells, and the options that they need.
MARKET_TIMES = [
    ("Date;Period", "{s:%Y-%m-%d};{n}", {}),
    ("Tarih;Dilim", "{s:%d.%m.%Y};{n}", {}),
    ("Y;M;D;N", "{s:%Y;%m;%d};{n}", {}),
    ("a;b;c;d", "{s:%m;%Y;%d};{n}", {"time_column": "b,a,c", "period_column": "d"}),
    ("Interval ending", "{e:%Y/%m/%d %H:%M:%S}", {}),
    ("Stamp", "{e:%Y-%m-%d %H:%M}", {}),
    ("Stamp", "{e:%Y-%m-%dT%H:%M%z}", {"stamps": "end"}),
    ("Local;GMT end", "{e:%d %b %Y %H:%M};{utc_end:%d %b %Y %H:%M}", {}),
    ("Booked;Day;Clock", "{utc:%Y-%m-%d %H:%M};{s:%Y%m%d;%H%M}", {"time_column": "Day,Clock"}),
]
MARKET_UNITS = [("A$/MWh", "AUD", "{p}"), ("TL per kWh", "TRY", "{tenth:.4f}"), ("Ft/MWh", "HUF", "{comma}")]
CLOCK_CHANGES = {
    "Europe/London": ("2024-03-30", "2024-10-26"),
    "America/Chicago": ("2024-03-09", "2024-11-02"),
    "Australia/Adelaide": ("2024-04-06", "2024-10-05"),
    "Asia/Kolkata": ("2024-12-31",),
}


@st.composite
def market_files(draw):
    def pick(choices):
        return draw(st.sampled_from(list(choices)))

    zone, minutes = pick(CLOCK_CHANGES), pick([10, 15, 30, 60])
    steps = steps_of(zone, pick(CLOCK_CHANGES[zone]), minutes)
    (names, cells, options), (unit, currency, price) = pick(MARKET_TIMES), pick(MARKET_UNITS)
    title, name, said_unit = pick(
        [("", f"Price [{unit}]", None), (f"In {unit}\n", "Price", None), ("", "MW", unit)]
    )
    hubs = pick([["N 1"], ["N 1", "N 10"], ["S", "N 1"]])
    forms = (f"{cells};{hub};{price if hub == 'N 1' else '3'};6000" for hub in hubs)
    write = rows(f"{title}{names};Hub;{name};Demand", *forms)
    cut = draw(st.integers(2, len(steps) - 2))
    parts = pick([[steps], [steps[:cut], steps[cut:]]])
    content = zipped(**{f"{at}.csv": write(part) for at, part in enumerate(parts)})
    options = options | {"timezone": zone, "column": name, "where": {"Hub": "N 1"}, "unit": said_unit}
    return content, options, (steps[0].start.isoformat(), minutes, ramp(len(steps)), currency)


@settings(max_examples=80)
@given(market_files())
def test_round_trip_of_other_markets(tmp_path_factory, written):
    content, options, expected = written
    series = Files(tmp_path_factory.getbasetemp()).read(content, **options)
    assert (*facts(series), series.currency) == expected


SAMPLES = [path.read_bytes() for path in sorted(LAYOUTS.glob("october/*"))]
SAMPLES += [CONTAINERS[name] for name in ("gzip", "parquet with a zone", "xls", "xlsx")]
SAMPLES += [CONTAINERS["JSON lists"].encode(), (PRICE_FILES / "entsoe_a03.xml").read_bytes()]
SCRAPS = [
    b"",
    b'"',
    b",",
    b";",
    b"\n",
    b"\0",
    b"\xff",
    b"-",
    b":",
    b"9" * 20,
    b"1e999",
    b"A",
    b" ",
    b"[",
    "٣²".encode(),
]


@st.composite
def damaged_files(draw):
    content = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, min(len(content), draw(st.sampled_from([200, 100_000])))))
        removed = draw(st.sampled_from([0, 1, 7, 60, 100_000]))
        content = (
            content[:at] + draw(st.sampled_from(SCRAPS) | st.binary(max_size=4)) + content[at + removed :]
        )
    return content


@settings(max_examples=300)
@given(damaged_files() | st.binary(max_size=60), st.booleans(), st.sampled_from(["price", "fuel", "power"]))
def test_damaged_file(tmp_path_factory, content, lenient, kind):
    path = Files(tmp_path_factory.getbasetemp()).write(content)
    options = ReadOptions(fill_gaps=True, start="2024-01-01", step_minutes=60) if lenient else ReadOptions()
    try:
        series = read_prices(path, options) if kind == "price" else read_step_series(path, options, kind)
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        assert len(series.values) > 0
        assert np.isfinite(series.values).all()
