import pytest

from tests.inputs.series.files import advised, facts
from ucbench.inputs.series import limits

SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"


def period(start, end, minutes, prices):
    points = "".join(
        f"<Point><position>{position}</position><price.amount>{price}</price.amount></Point>"
        for position, price in prices.items()
    )
    interval = f"<start>2025-09-30T{start:02}:00Z</start><end>2025-09-30T{end:02}:00Z</end>"
    head = f"<timeInterval>{interval}</timeInterval><resolution>PT{minutes}M</resolution>"
    return f"<Period>{head}{points}</Period>"


def series(*periods, curve="A03", currency="EUR", more=""):
    units = f"<currency_Unit.name>{currency}</currency_Unit.name>"
    units += "<price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
    return f"<TimeSeries>{units}{more}<curveType>{curve}</curveType>{''.join(periods)}</TimeSeries>"


def document(*content, prolog=""):
    root = "Publication_MarketDocument"
    return f'<?xml version="1.0"?>{prolog}<{root} xmlns="urn:x">{"".join(content)}</{root}>'


def test_left_out_positions_repeat_up_to_the_periods_end(files):
    read = files.read(document(series(period(0, 4, 60, {3: -2.5, 1: 1.125}), currency="PLN")))
    assert (*facts(read), read.unit) == (
        "2025-09-30T02:00:00+02:00",
        60,
        [1.125, 1.125, -2.5, -2.5],
        "PLN/MWh",
    )


def test_under_another_curve_type_they_are_gaps(files):
    assert "a gap" in files.refusal(document(series(period(0, 3, 60, {1: 1, 3: 2}), curve="A01")))


def test_resolutions_that_follow_each_other(files):
    text = document(series(period(2, 3, 15, {1: 3, 4: 4})), series(period(0, 2, 60, {1: 1, 2: 2})))
    assert facts(files.read(text))[1:] == (15, [1] * 4 + [2] * 4 + [3, 3, 3, 4])


@pytest.mark.parametrize(
    ("more", "where"), [("", "resolution=PT60M"), (f"<{SEQUENCE}>{{}}</{SEQUENCE}>", "sequence=1")]
)
def test_series_that_overlap_are_listed(files, more, where):
    hours, quarters = period(0, 2, 60, {1: 1, 2: 2}), period(0, 2, 15, {1: 7})
    text = document(series(hours, more=more.format(1)), series(quarters, more=more.format(2)))
    assert len(files.read(text, where=advised(files.refusal(text), "where")).values) in (2, 8)
    assert facts(files.read(text, where=where))[1:] == (60, [1, 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document("&a;", prolog='<!DOCTYPE x [<!ENTITY a "b">]>'), "DOCTYPE"),
        (document("&a;", prolog='<!DOCTYPE x [<!ENTITY a SYSTEM "prices.csv">]>'), "DOCTYPE"),
        (document("&a;"), "not valid XML (undefined entity)"),
        (document("<a>" * 40 + "</a>" * 40), "nested deeper"),
        (document(series(period(0, 2, 60, {1: 1})))[:-30], "not valid XML"),
        (document("<Reason><text>No matching data found</text></Reason>"), "No matching data found"),
        (document(series(period(0, 2, 60, {3: 1}))), '2 positions, and "3" is none'),
        (document(series(period(0, 2, 60, {1: 1, "01": 2}))), "twice"),
        (document(series(period(0, 2, 50, {1: 1}))), "no whole number of steps"),
        (document(series(period(0, 99, 60, {1: 1}))), "not a time"),
        (
            document(series(period(0, 2, 1, {1: 1}))).replace("<end>2025", "<end>2125"),
            "steps, and the limit is",
        ),
    ],
    ids=lambda value: value[-25:],
)
def test_refusals(files, text, message):
    assert message in files.refusal(text)


def test_the_limit_on_elements(files, monkeypatch):
    monkeypatch.setattr(limits, "MAX_XML_ELEMENTS", 10)
    assert "limit of 10 elements" in files.refusal(document("<a/>" * 10))
