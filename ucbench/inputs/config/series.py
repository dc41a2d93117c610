"""A config's series on its horizon: numbers, or files and data from memory that are read and scaled."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ucbench.inputs.config.document.reading import Document
from ucbench.inputs.config.document.schema import SERIES, Table
from ucbench.inputs.config.document.series_keys import series_options
from ucbench.inputs.config.document.source import Key, label
from ucbench.inputs.config.files import DataFiles, StepValues, locate
from ucbench.inputs.config.horizon import Horizon
from ucbench.inputs.memory import memory_data
from ucbench.inputs.series.values.conversion import POWER_KINDS
from ucbench.model.errors import InputError
from ucbench.model.series import LARGEST, Floats, compact, constant

# Such a view takes longer to make than to look up, and a fleet's units share most of theirs.
shared_constant = lru_cache(maxsize=256)(constant)


@dataclass(frozen=True, eq=False)
class ConfigSeries:
    """Gives the values of any key that may be a series, one for each step."""

    document: Document
    files: DataFiles
    horizon: Horizon
    extent: Horizon  # of the prices
    currencies: dict[Key, str] = field(
        default_factory=dict
    )  # of the series that state one, and have no scale
    synthetic: list[Key] = field(default_factory=list)
    _read_before: dict[Key, Floats] = field(default_factory=dict)

    def values(self, key: Key, default: float = 0.0, least: float = -LARGEST) -> Floats:
        source = self.document.source
        given: Any = self.document.config
        for part in key:
            given = given[part]
        if not isinstance(given, dict):
            return shared_constant(default if given is None else given, self.horizon.steps)
        if key in self._read_before:
            return self._read_before[key]
        try:
            read = self._read(key, given)
        except InputError as error:
            raise source.error(key, str(error)) from None
        self.document.hashes[label(key)] = read.sha256
        source.notices += [each for each in read.notices if each not in source.notices]
        if read.synthetic:
            self.synthetic.append(key)
        if read.currency and given["scale"] is None:
            self.currencies[key] = read.currency
        return self._read_before.setdefault(key, self.scaled(key, read.values, given["scale"], least))

    def scaled(self, key: Key, values: Floats, scale: float | None, least: float = -LARGEST) -> Floats:
        if scale is None and least == -LARGEST:
            return values
        distinct = compact(values)
        if scale is not None:
            distinct = distinct * scale
            distinct.flags.writeable = False
            values = np.broadcast_to(distinct, self.horizon.steps)
        if (outside := (distinct < least) | (distinct > LARGEST)).any():
            step = int(outside.argmax())
            rule = f"{least:g} or more" if abs(values[step]) <= LARGEST else f"below {LARGEST:g} in size"
            raise self.document.source.error(
                key, f"it is {values[step]:g} at {self.horizon.show_step(step)}, and must be {rule}"
            )
        return values

    def _read(self, key: Key, table: Table) -> StepValues:
        options = series_options(table, self.horizon.zone.key)
        kind, pick = SERIES[key[0], key[-1]]
        block_h = self.document.config["reserve"][key[1]]["block_h"] if kind == "reserve" else None
        if kind in POWER_KINDS and table["scale"] is not None:
            kind = "scaled_power"
        if key not in self.document.data:
            path = locate(self.document.source.path, table["file"])
            return self.files.series_on(path, options, kind, self.horizon, pick, block_h)
        data = memory_data(self.document.data[key], str(key[-1]))
        if not data.has_times and options.start is None and options.step_minutes is None:
            grid = self._grid_of(data.frame.height)
            options = replace(options, start=grid.begin.isoformat(), step_minutes=grid.step_s / 60)
        frame, options = data.for_reader(f"{label(key)} in memory", options, self.horizon.zone)
        read = self.files.series_on(frame, options, kind, self.horizon, pick, block_h)
        # The "eur" of a key stands for the problem's currency, whichever that is.
        return replace(read, currency=None) if key[-1] in data.frame.columns and not options.unit else read

    def _grid_of(self, count: int) -> Horizon:
        """The times of values that have none."""
        for grid in (self.horizon, self.extent):
            if count == grid.steps:
                return grid
        counts = f"one for each of the {self.horizon.steps:,} steps"
        counts += f" or of the {self.extent.steps:,} prices" * (self.extent.steps != self.horizon.steps)
        raise InputError(f"it has {count:,} values and no times; give {counts}, or their times")
