"""Values that are valid, but probably not what the user takes them for."""

from collections.abc import Iterator
from datetime import tzinfo

import numpy as np

from ucbench.inputs.series.formats.sheet import Integers
from ucbench.inputs.series.messages import counted, fix
from ucbench.inputs.series.time.zones import HOUR, local_time, shown
from ucbench.inputs.series.values.conversion import Conversion
from ucbench.inputs.series.values.grid import Grid
from ucbench.model.problem import Floats

_ZEROS_AT_THE_END = 6 * HOUR
_ZEROS_INSIDE = 10 * HOUR  # Germany's true prices of 2024 are zero for up to eight
SHORT_DAY = 23 * HOUR
_STAND_INS = (-99_999, -9_999, -999, 99_999, 999_999)  # what some programs write for "no value"


def doubtful_prices(grid: Grid, unit: Conversion, zone: tzinfo) -> Iterator[str]:
    values = grid.values
    if not values.all():
        edges = grid.first + grid.step * np.arange(len(values) + 1)
        zeros = int(np.argmax(values[::-1] != 0)) if values.any() else len(values)
        if zeros >= 4 and zeros * grid.step >= _ZEROS_AT_THE_END:
            since = shown(edges[-1 - zeros], zone)
            yield f"the last {zeros:,} prices, from {since}, are all zero; perhaps they are not yet published"
        yield from runs_of_zeros(edges, values, zone, _ZEROS_INSIDE)
        yield from _zero_in_autumn(edges, values, zone)
    if not unit.stated and len(values) >= 24 and 0 < np.abs(values).max() < 2:
        yield f"all prices are below 2; if they are per kWh, use {fix('unit', 'EUR/kWh')}"
    stand_ins = np.flatnonzero(np.isin(values, _STAND_INS))
    if stand_ins.size:
        first, steps = shown(grid.first + stand_ins[0] * grid.step, zone), counted(stand_ins.size, "step")
        yield f"{values[stand_ins[0]]:g} may mean a missing price, but was kept ({steps}, first {first})"


def runs_of_zeros(edges: Integers, values: Floats, zone: tzinfo, shortest: int) -> Iterator[str]:
    """Those before the last value that is not zero. One at the very beginning must last a day."""
    firsts, ends = _zero_runs(values)
    lengths = edges[ends] - edges[firsts]
    long = np.flatnonzero((ends < len(values)) & (lengths >= np.where(firsts, shortest, SHORT_DAY)))
    if long.size:
        at = long[lengths[long].argmax()]
        others = f" (the longest of {long.size:,} such runs)" * (long.size > 1)
        yield (
            f"the prices are exactly zero for {lengths[at] / HOUR:g} hours from "
            f"{shown(edges[firsts[at]], zone)}{others}; they were kept, but publishers fill gaps that way"
        )


def _zero_runs(values: Floats) -> tuple[Integers, Integers]:
    changes = np.flatnonzero(np.diff(values == 0, prepend=False, append=False))
    return changes[::2], changes[1::2]


def _zero_in_autumn(edges: Integers, values: Floats, zone: tzinfo) -> Iterator[str]:
    """A table with 24 hours to a day has no price for one pass of the hour that comes twice."""
    firsts, ends = _zero_runs(values)
    hours = np.isin(edges[ends] - edges[firsts], (HOUR, 2 * HOUR))
    for first in edges[firsts[hours]].tolist():
        time = local_time(first, zone)
        if time.replace(fold=0).utcoffset() != time.replace(fold=1).utcoffset():
            yield (
                f"the price is exactly zero from {shown(first, zone)}, in the hour that comes twice as the "
                "clock goes back; it was kept, but publishers fill that hour so"
            )
