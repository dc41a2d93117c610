"""ENTSO-E's XML documents as a sheet, with a row for each position of each period."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import polars as pl

from ucbench.inputs.series import limits
from ucbench.inputs.series.formats.containers import frame_sheet
from ucbench.inputs.series.formats.sheet import Integers, Sheet
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.time.dates import FIRST_YEAR, LAST_YEAR
from ucbench.model.errors import InputError

_SHORT_NAMES = {
    "in_Domain.mRID": "area",
    "classificationSequence_AttributeInstanceComponent.position": "sequence",
    "contract_MarketAgreement.type": "contract",
    "flowDirection.direction": "direction",
}
_NO_LABELS = ("mRID", "curveType")
_MOST_FIELDS = 50


@dataclass(frozen=True, eq=False)
class _Period:
    labels: tuple[tuple[str, str], ...]  # of its TimeSeries
    start: int
    end: int
    resolution: str
    step: int
    repeats: bool  # a position that is left out has the value before it
    points: dict[int, dict[str, str]]  # the fields of each position


def read_entsoe(text: str) -> Sheet:
    root = _parse(text)
    periods = [period for series in root.iter("TimeSeries") for period in _periods(series)]
    if not periods:
        reason = root.findtext("Reason/text")
        raise InputError(f"the document has no time series{f': {quoted(reason, 200)}' if reason else ''}")
    steps = _steps(periods)
    height = sum((each.end - each.start) // steps[each] for each in periods)
    limits.check_steps(height)
    fields = list(dict.fromkeys(name for each in periods for point in each.points.values() for name in point))
    labels = list(dict.fromkeys(name for each in periods for name, _ in each.labels))
    _check_fields(len(fields) + len(labels))
    limits.check_table_size(height, len(fields) + len(labels))
    columns: dict[str, list[str]] = {name: [] for name in (*labels, "resolution", *fields)}
    starts, ends = [], []
    for period in periods:
        edges = np.arange(period.start, period.end + 1, steps[period])
        starts.append(edges[:-1])
        ends.append(edges[1:])
        shared = dict(period.labels) | {"resolution": period.resolution}
        points = _point_of_each_step(period, steps[period])
        for name, cells in columns.items():
            cells += (
                [shared[name]] * len(points) if name in shared else [each.get(name, "") for each in points]
            )
    times = {"start": _as_text(np.concatenate(starts)), "end": _as_text(np.concatenate(ends))}
    return frame_sheet(
        pl.DataFrame(
            times
            | {
                name: pl.Series(cells, dtype=pl.String)
                for name, cells in columns.items()
                if name not in times
            }
        )
    )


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


def _periods(series: Element) -> list[_Period]:
    fields = _leaves(series)
    _check_fields(len(fields))
    labels, repeats = _labels(fields), fields.get("curveType") == "A03"
    return [_period(each, labels, repeats) for each in series if each.tag.endswith("Period")]


def _check_fields(count: int) -> None:
    if count > _MOST_FIELDS:
        raise InputError(f"the time series have more than the limit of {_MOST_FIELDS} fields")


def _period(period: Element, labels: tuple[tuple[str, str], ...], repeats: bool) -> _Period:
    start, end = (_instant(period.findtext(f"timeInterval/{edge}", "")) for edge in ("start", "end"))
    resolution = period.findtext("resolution", "").strip()
    place = f"the period from {_as_text(np.array([start]))[0]}"
    length = re.fullmatch(r"PT([1-9][0-9]{0,3})([MH])", resolution)
    step = int(length[1]) * (60 if length[2] == "M" else 3600) if length else 0
    if resolution == "P1D":
        step = end - start if end - start <= 25 * 3600 else 86_400
    if step <= 0 or end <= start or (end - start) % step:
        raise InputError(f"{place} is no whole number of steps of the resolution {quoted(resolution)}")
    points: dict[int, dict[str, str]] = {}
    for point in map(_leaves, period.iter("Point")):
        position = point.pop("position", "")
        if not re.fullmatch(r"[0-9]{1,9}", position) or not 1 <= int(position) <= (end - start) // step:
            raise InputError(
                f"{place} has {(end - start) // step} positions, and {quoted(position)} is none of them"
            )
        if points.setdefault(int(position), point) != point:
            raise InputError(f"{place} has position {position} twice, with different values")
    return _Period(labels, start, end, resolution, step, repeats, points)


def _labels(fields: dict[str, str]) -> tuple[tuple[str, str], ...]:
    """What tells one series of a document from another, and its unit."""
    units = {
        name.lower().partition("_")[0]: value for name, value in fields.items() if name.endswith("Unit.name")
    }
    measure = (units.get("price") or units.get("quantity") or "").replace("MAW", "MW")
    labels = {
        _SHORT_NAMES.get(name, name): value
        for name, value in fields.items()
        if name not in _NO_LABELS and not name.endswith("Unit.name")
    }
    return (*labels.items(), ("unit", "/".join(filter(None, (units.get("currency"), measure)))))


def _instant(text: str) -> int:
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        time = datetime.min
    if not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise InputError(f"a period begins or ends at {quoted(text)}, which is not a time")
    return int(time.replace(tzinfo=time.tzinfo or UTC).timestamp())


def _steps(periods: list[_Period]) -> dict[_Period, int]:
    """A series that changes its resolution gets the finest. Resolutions that overlap are different series."""
    series: dict[object, list[_Period]] = defaultdict(list)
    for period in sorted(periods, key=lambda each: each.start):
        series[period.labels].append(period)
    steps: dict[_Period, int] = {}
    for own in series.values():
        overlap = any(one.end > other.start and one.step != other.step for one, other in pairwise(own))
        finest = math.gcd(*(each.step for each in own))
        steps |= {each: each.step if overlap else finest for each in own}
    return steps


def _point_of_each_step(period: _Period, step: int) -> list[dict[str, str]]:
    points, point = [], dict[str, str]()
    for position in range(1, (period.end - period.start) // period.step + 1):
        point = period.points.get(position, point if period.repeats else {})
        points += [point] * (period.step // step)
    return points


def _as_text(seconds: Integers) -> pl.Series:
    return pl.Series(seconds * 1000).cast(pl.Datetime("ms")).dt.strftime("%Y-%m-%dT%H:%M:%SZ")
