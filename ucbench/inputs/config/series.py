"""The series of one config on its horizon: numbers, or files that are read and scaled."""

from functools import lru_cache, reduce
from operator import getitem
from typing import Any

import numpy as np

from ucbench.inputs.config.files import DataFiles, Pick, locate
from ucbench.inputs.config.horizon import Horizon
from ucbench.inputs.config.schema import Table
from ucbench.inputs.config.series_keys import series_options
from ucbench.inputs.config.source import Key, Source, label
from ucbench.inputs.series.values.units import Kind
from ucbench.model.errors import InputError
from ucbench.model.series import LARGEST, Floats, compact, constant

# The keys that may be series, but for the prices: what the file holds, and what a step takes where the series
# changes within it.
SERIES: dict[tuple[str | int, str | int], tuple[Kind, Pick]] = {
    ("fuel", "factor"): ("factor", "mean"),
    ("costs", "fuel_eur_per_mwh"): ("fuel", "mean"),
    ("costs", "co2_eur_per_t"): ("co2", "mean"),
    ("costs", "markup_eur_per_mwh"): ("markup", "mean"),
    ("costs", "om_eur_per_h"): ("om", "mean"),
    ("costs", "vom_eur_per_mwh"): ("vom", "mean"),
    ("start", "cost_eur"): ("start_cost", "mean"),
    ("stop", "cost_eur"): ("start_cost", "mean"),
    ("limits", "p_min_mw"): ("power", "max"),
    ("limits", "p_max_mw"): ("power", "min"),
    ("reserve", "price_eur_per_mw_h"): ("reserve", "mean"),
}

# Such a view takes longer to make than to look up, and a fleet's units share most of theirs.
shared_constant = lru_cache(maxsize=256)(constant)


class ConfigSeries:
    """Collects the hash of each file that it reads."""

    def __init__(
        self, source: Source, config: Table, files: DataFiles, horizon: Horizon, timezone: str | None
    ) -> None:
        self.source, self.config, self.files, self.horizon, self.timezone = (
            source,
            config,
            files,
            horizon,
            timezone,
        )
        self.hashes: dict[str, str] = {}

    def values(self, key: Key, default: float = 0.0, least: float = -LARGEST) -> Floats:
        given: Any = reduce(getitem, key, self.config)
        if not isinstance(given, dict):
            return shared_constant(default if given is None else given, self.horizon.steps)
        path, options = locate(self.source.path, given["file"]), series_options(given, self.timezone)
        kind, pick = SERIES[key[0], key[-1]]
        if kind == "power" and given["scale"] not in (None, 1):
            kind = "scaled_power"
        try:
            held = self.files.series_on(path, options, kind, self.horizon, pick)
        except InputError as error:
            raise self.source.error(key, str(error)) from None
        self.hashes[label(key)] = held.sha256
        self.source.notices += [each for each in held.notices if each not in self.source.notices]
        return self.scaled(key, held.values, given["scale"], least)

    def scaled(self, key: Key, values: Floats, scale: float | None, least: float = -LARGEST) -> Floats:
        if scale is not None:
            values = compact(values) * scale
            values.flags.writeable = False
            values = np.broadcast_to(values, self.horizon.steps)
        distinct = compact(values)
        if distinct.min() < least or distinct.max() > LARGEST:
            step = int(np.argmax((distinct < least) | (distinct > LARGEST)))
            rule = f"{least:g} or more" if abs(values[step]) <= LARGEST else f"below {LARGEST:g} in size"
            raise self.source.error(
                key, f"it is {values[step]:g} at {self.horizon.show_step(step)}, and must be {rule}"
            )
        return values
