"""Series that a caller holds in memory, as tables for the reader, so that they get the checks of a file.

pandas is never imported here: whoever passes one of its objects has imported it.
"""

import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from typing import Any

import numpy as np
import polars as pl

from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.sources import NamedFrame
from ucbench.inputs.series.time.periods import list_times
from ucbench.model.errors import InputError

# An index of whole numbers from here on holds Unix times, not positions.
_LEAST_UNIX_TIME = 10**8


@dataclass(frozen=True, eq=False)
class MemoryData:
    frame: pl.DataFrame
    zone: str | None = None  # that its times came with

    @property
    def has_times(self) -> bool:
        """The reader finds them, and refuses a table of several columns that has none."""
        return self.frame.width > 1

    def for_reader(self, name: str, options: ReadOptions, zone: tzinfo) -> tuple[NamedFrame, ReadOptions]:
        """Bare values get their times here, so that the reader cannot take them for dates or periods."""
        if self.has_times:
            return NamedFrame(name, self.frame), options
        if options.start is None or options.step_minutes is None:
            raise InputError(
                f'{name}: the values have no times; give start="2024-01-01T00:00" and step_minutes=15, '
                "or a series with its times"
            )
        if self.frame.height == 1:  # one time would not show the step
            return NamedFrame(name, self.frame), options
        first_s, step_s = list_times(options, zone)
        times = _utc_times("time", (first_s + step_s * np.arange(self.frame.height)).astype("M8[s]"))
        options = replace(options, start=None, step_minutes=None, stamps=options.stamps or "start")
        return NamedFrame(name, self.frame.select(times, pl.all())), options


def is_data(value: Any) -> bool:
    """True of what holds many values: an array, a series, a frame, a list, or a dict by time."""
    if isinstance(value, Mapping):
        return bool(value) and isinstance(next(iter(value)), date | np.datetime64)
    is_array = hasattr(value, "__array__") and getattr(value, "shape", None) != ()
    return is_array or isinstance(value, list | tuple | range | pl.LazyFrame)


def memory_data(data: Any, value_name: str) -> MemoryData:
    """`value_name` heads values that have no name of their own."""
    try:
        columns, zone = _columns(data, value_name)
        frame = pl.DataFrame(columns)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, pl.exceptions.PolarsError) as error:
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"this {type(data).__name__} makes no table: {cause}") from None
    if frame.is_empty():
        raise InputError(f"this {type(data).__name__} is empty")
    zones = (kind.time_zone for kind in frame.dtypes if isinstance(kind, pl.Datetime))
    zone = zone or next(zones, None)
    # NaN is how these libraries write an empty cell.
    return MemoryData(frame.fill_nan(None), None if zone == "UTC" else zone)


def _columns(data: Any, value_name: str) -> tuple[list[pl.Series], str | None]:
    if isinstance(data, pl.DataFrame | pl.LazyFrame):
        return data.lazy().collect().get_columns(), None
    if isinstance(data, pl.Series):
        return [data.alias(data.name or value_name)], None
    if (pandas := sys.modules.get("pandas")) and isinstance(data, pandas.Series | pandas.DataFrame):
        return _pandas_columns(data if data.ndim == 2 else data.to_frame(data.name or value_name))
    if isinstance(data, Mapping):
        if data and all(map(is_data, data.values())):
            return [_column(str(name), values) for name, values in data.items()], None
        return [_column("time", list(data)), _column(value_name, list(data.values()))], None
    if not is_data(data):
        raise InputError(f"give a file's name, a series, a frame or an array, not {data!r:.40}")
    return [_column(value_name, data)], None


def _pandas_columns(frame: Any) -> tuple[list[pl.Series], str | None]:
    """polars would need pyarrow for this, which pandas does not bring along."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    if len(levels) == 1 and levels[0].dtype.kind in "iuf" and not (levels[0] >= _LEAST_UNIX_TIME).all():
        # Rows that were dropped or reordered would move every later value to another time.
        if frame.shape[1] == 1 and (np.diff(levels[0]) != 1).any():
            raise InputError("its index holds no times and does not count up by one, so rows may be missing")
        levels = []
    named = [(level.name or "time", level) for level in levels if level.name not in list(frame.columns)]
    columns: dict[str, pl.Series] = {}
    zone = None
    for given, values in (*named, *frame.items()):
        name = " ".join(map(str, given)) if isinstance(given, tuple) else given
        name = name if isinstance(name, str) else f"column {name}"
        name += f" #{len(columns) + 1}" * (name in columns)
        columns[name] = _column(name, values)
        zone = zone or zone_name(getattr(values.dtype, "tz", None))
    return list(columns.values()), zone


def zone_name(zone: tzinfo | None) -> str | None:
    """pandas 2 has pytz's zones, pandas 3 those of zoneinfo, and both take dateutil's, which name a file."""
    file = re.search(r"(?:zoneinfo/|^)([A-Z]\w+/[\w/+-]+)$", getattr(zone, "_filename", ""))
    return getattr(zone, "key", None) or getattr(zone, "zone", None) or (file[1] if file else None)


def _column(name: str, values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return values.alias(name)
    if hasattr(values, "isna"):
        return _pandas_column(name, values.array)
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    array = np.asarray(values)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise InputError(f"it has the shape {array.shape}, and must have one value a step")
    if array.dtype.kind == "M":
        return pl.Series(name, array.astype("M8[us]"))
    if array.dtype.kind in "iuf":
        return pl.Series(name, array if array.dtype == np.float32 else array.astype(float))
    # Times and numbers of any other type are read as a file's text is.
    return pl.Series(name, [None if each is None else str(each) for each in array.tolist()], pl.String)


def _pandas_column(name: str, values: Any) -> pl.Series:
    if getattr(values.dtype, "tz", None) is not None:
        return _utc_times(name, np.asarray(values.tz_convert(None)))
    if hasattr(values, "to_timestamp"):  # periods
        return _pandas_column(name, values.to_timestamp())
    if hasattr(values, "left"):  # intervals
        return _pandas_column(name, values.left.array)
    array = np.asarray(values)
    if array.dtype == object:
        array = array.copy()
        array[np.asarray(values.isna())] = None
    return _column(name, array)


def _utc_times(name: str, times: Any) -> pl.Series:
    return pl.Series(name, times.astype("M8[us]")).dt.replace_time_zone("UTC")
