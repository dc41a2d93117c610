"""ENTSO-E's XML documents as a sheet, with a row for each position of each period."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import chain
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import polars as pl

from ucbench.inputs.series import limits
from ucbench.inputs.series.formats.sheet import Sheet, sheet_of_columns
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.time.dates import read_iso
from ucbench.model.errors import InputError

_SHORT_NAMES = {
    "in_Domain.mRID": "area",
    "classificationSequence_AttributeInstanceComponent.position": "sequence",
    "contract_MarketAgreement.type": "contract",
    "flowDirection.direction": "direction",
}
_NO_LABELS = ("mRID", "curveType")
_MOST_FIELDS = 50


class _Period(NamedTuple):
    labels: dict[str, str]  # its resolution, and those of its TimeSeries
    edges: range  # of its positions, in seconds since 1970
    repeats: bool  # a position that is left out has the value before it
    points: dict[int, dict[str, str]]  # the fields of each position


def read_entsoe(text: str) -> Sheet:
    root = _parse(text)
    periods = []
    for series in root.iter("TimeSeries"):
        labels, repeats = _labels(_leaves(series)), series.findtext("curveType", "").strip() == "A03"
        periods += [_period(each, labels, repeats) for each in series if each.tag.endswith("Period")]
    if not periods:
        reason = root.findtext("Reason/text")
        raise InputError(f"the document has no time series{f': {quoted(reason, 200)}' if reason else ''}")
    height = sum(len(each.edges) - 1 for each in periods)
    limits.check_steps(height)
    names = chain(*(each.labels for each in periods), *(chain(*each.points.values()) for each in periods))
    columns: dict[str, list[str]] = {name: [] for name in names if name not in ("start", "end")}
    if len(columns) > _MOST_FIELDS:
        raise InputError(f"the time series have more than the limit of {_MOST_FIELDS} fields")
    limits.check_table_size(height, len(columns))
    for labels, edges, repeats, given in periods:
        point: dict[str, str] = {}
        points = [point := given.get(at, point if repeats else {}) for at in range(1, len(edges))]
        for name, cells in columns.items():
            cells += [labels.get(name, each.get(name, "")) for each in points]
    times = {"start": _as_text(each.edges[:-1] for each in periods)}
    times["end"] = _as_text(each.edges[1:] for each in periods)
    return sheet_of_columns(times | {name: pl.Series(cells) for name, cells in columns.items()})


def _parse(text: str) -> Element:
    """A document type is refused, and with it every entity: nothing is expanded, and nothing is fetched."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    depth = count = 0

    def start(tag: str, _: object) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > limits.MAX_XML_DEPTH:
            raise InputError(f"the XML is nested deeper than the limit of {limits.MAX_XML_DEPTH} levels")
        if count > limits.MAX_XML_ELEMENTS:
            raise InputError(f"the XML has more than the limit of {limits.MAX_XML_ELEMENTS:,} elements")
        builder.start(tag.rpartition(":")[2], {})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(*_: object) -> None:
        raise InputError("the XML has a DOCTYPE, which could define entities; ENTSO-E's documents have none")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"line {error.lineno}: not valid XML ({expat.ErrorString(error.code)})") from None
    return builder.close()


def _leaves(element: Element) -> dict[str, str]:
    return {each.tag: (each.text or "").strip()[:200] for each in element if not len(each)}


def _period(period: Element, labels: dict[str, str], repeats: bool) -> _Period:
    start, end = (_instant(period.findtext(f"timeInterval/{edge}", "")) for edge in ("start", "end"))
    resolution = period.findtext("resolution", "").strip()
    place = f"the period from {datetime.fromtimestamp(start, UTC):%Y-%m-%dT%H:%M:%SZ}"
    length = re.fullmatch(r"PT([1-9][0-9]{0,3})([MH])", resolution)
    step = int(length[1]) * (60 if length[2] == "M" else 3600) if length else 0
    if resolution == "P1D":
        step = end - start if end - start <= 25 * 3600 else 86_400
    if step <= 0 or end <= start or (end - start) % step:
        raise InputError(f"{place} is no whole number of steps of the resolution {quoted(resolution)}")
    points: dict[int, dict[str, str]] = {}
    count = (end - start) // step
    for point in map(_leaves, period.iter("Point")):
        position = point.pop("position", "")
        if not re.fullmatch(r"[0-9]{1,9}", position) or not 1 <= int(position) <= count:
            raise InputError(f"{place} has {count} positions, and {quoted(position)} is none of them")
        if points.setdefault(int(position), point) != point:
            raise InputError(f"{place} has position {position} twice, with different values")
    return _Period(labels | {"resolution": resolution}, range(start, end + 1, step), repeats, points)


def _labels(fields: dict[str, str]) -> dict[str, str]:
    """What tells one series of a document from another, and its unit."""
    units = {name.lower().split("_")[0]: fields.pop(name) for name in list(fields) if "Unit.name" in name}
    measure = (units.get("price") or units.get("quantity") or "").replace("MAW", "MW")
    labels = {_SHORT_NAMES.get(name, name): each for name, each in fields.items() if name not in _NO_LABELS}
    # A price per MW is for one position, however long that lasts.
    period = "MTU" if measure == "MW" and units.get("currency") else ""
    return labels | {"unit": "/".join(filter(None, (units.get("currency"), measure, period)))}


def _instant(text: str) -> int:
    if (time := read_iso(text)) is None:
        raise InputError(f"a period begins or ends at {quoted(text)}, which is not a time")
    return int(time.replace(tzinfo=time.tzinfo or UTC).timestamp())


def _as_text(seconds: Iterable[range]) -> pl.Series:
    return (pl.Series(chain(*seconds)) * 1000).cast(pl.Datetime("ms")).dt.strftime("%Y-%m-%dT%H:%M:%SZ")
