"""Looks for every kind of slip."""

from collections import defaultdict
from itertools import chain
from typing import Any

from ucbench.inputs.config.document.source import Key
from ucbench.inputs.config.series import ConfigSeries
from ucbench.inputs.config.slips.caps import cap_slips, minimum_slips
from ucbench.inputs.config.slips.chp import chp_slips
from ucbench.inputs.config.slips.costs import cost_slips, emission_slips
from ucbench.inputs.config.slips.fuel import fuel_slips, heat_slips
from ucbench.inputs.config.slips.imported import heat_is_money, is_imported
from ucbench.inputs.config.slips.limits import limit_slips
from ucbench.inputs.config.slips.modes import mode_slips
from ucbench.inputs.config.slips.reserves import reserve_slips
from ucbench.inputs.config.slips.unit import unit_slips

_MOST_ALIKE = 3  # a generated config may have one slip in each of a thousand windows


def notice_slips(series: ConfigSeries, parts: dict[str, Any], highest_price: float) -> None:
    """`parts` are the problem's fields, and `highest_price` is that of all prices, in size."""
    source, config, unit = series.document.source, series.document.config, parts["unit"]
    kinds = [
        fuel_slips(config, unit, parts["heat_factor"]),
        emission_slips(config, parts["co2_eur_per_t"]),
        limit_slips(series, parts),
        mode_slips(config, parts),
        chp_slips(config, unit, parts["chp"], series.horizon),
        reserve_slips(unit, parts["reserves"], highest_price),
        cap_slips(config, unit, parts["heat_factor"], series.horizon),
        minimum_slips(config, parts, series.horizon),
    ]
    if not is_imported(series.document):
        kinds.append(unit_slips(config, unit, series.horizon.step_s))
    if not heat_is_money(series.document):
        kinds += [heat_slips(config, unit), cost_slips(config, parts, highest_price)]

    alike: dict[Key, list[tuple[Key, str]]] = defaultdict(list)
    for key, cause in chain(*kinds):
        alike[tuple(part for part in key if isinstance(part, str))].append((key, cause))
    for slips in alike.values():
        for number, (key, cause) in enumerate(slips[:_MOST_ALIKE], 1):
            rest = len(slips) - number if number == _MOST_ALIKE else 0
            source.notice(key, cause + f" (and {rest:,} more on this key)" * bool(rest))
