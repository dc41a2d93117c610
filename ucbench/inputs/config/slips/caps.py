"""Slips in `[[cap]]` and `[[minimum]]`, seen from the most that the unit could add up to in a period."""

import math
from typing import Any

from ucbench.inputs.config.curve import heat_at
from ucbench.inputs.config.document.schema import Table, tables_of
from ucbench.inputs.config.horizon import Horizon
from ucbench.inputs.config.slips import Slips
from ucbench.model.calendar import Clock
from ucbench.model.caps import SUMS, minimum_periods
from ucbench.model.series import Floats, compact
from ucbench.model.unit import PiecewiseCurve, Unit

_LONGEST_H = {"day": 25, "week": 169, "month": 745, "year": 8784}
# The periods that hold each period whole.
_AROUND = {
    "day": ("week", "month", "year", "horizon"),
    "week": ("horizon",),
    "month": ("year", "horizon"),
    "year": ("horizon",),
    "horizon": (),
}
# A sum's unit, and those that are a thousand times smaller and larger.
_UNITS = {"energy_mwh": ("kWh", "GWh"), "fuel_mwh": ("kWh", "GWh"), "co2_t": ("kg", "kt")}


def cap_slips(config: Table, unit: Unit, factor: Floats, horizon: Horizon) -> Slips:
    tables = config["cap"] or []
    step_h = horizon.step_s / 3600
    for index, table in enumerate(tables):
        steps = math.ceil(_LONGEST_H[table["per"]] / step_h) if table["per"] in _LONGEST_H else horizon.steps
        most = _most(config, unit, float(compact(factor).max()), steps, step_h)
        for name in (each for each in SUMS if table[each] is not None):
            if used := (table["used"] or {}).get(name):
                if used > table[name]:
                    yield (
                        ("cap", index, "used", name),
                        f"it is above the cap of {table[name]:.10g}, so no schedule keeps that",
                    )
                continue
            # On a horizon shorter than its period, a small cap may be what is left of the allowance.
            cause = _too_large(name, table, most[name], config) or _too_small(
                name, table[name], most[name] * min(horizon.steps / steps, 1)
            )
            if cause := cause or _shadowed(tables, index, name):
                yield ("cap", index, name), cause
    for key, table in (*tables_of(config, "cap"), *tables_of(config, "minimum")):
        if table["day_begins"] and table["per"] == "horizon":
            yield (*key, "day_begins"), 'it has no effect on the horizon as a whole; add per = "day", say'


def minimum_slips(config: Table, parts: dict[str, Any], horizon: Horizon) -> Slips:
    clock = Clock(horizon.begin_s, horizon.step_s, horizon.steps, horizon.zone.key)
    step_h = horizon.step_s / 3600
    for index, minimum in enumerate(parts["minimums"]):
        name, key, factor = (
            minimum.sum,
            ("minimum", index, minimum.sum),
            float(compact(parts["heat_factor"]).max()),
        )

        def most(steps: int, name: str = name, factor: float = factor) -> float:
            return _most(config, parts["unit"], factor, steps, step_h)[name]

        periods = minimum_periods((minimum,), clock)
        whole = most(math.ceil(_LONGEST_H.get(minimum.per, horizon.steps * step_h) / step_h))
        # Only the first and the last period can be cut short.
        short = [
            each
            for each in (periods[0], periods[-1])
            if each.limit > most(each.end - each.first) * (1 + 1e-9)
        ]
        fate = "no schedule keeps it" if minimum.shortfall_eur is None else "a shortfall is certain"
        if minimum.shortfall_eur == 0:
            yield ("minimum", index, "shortfall_eur"), "a shortfall is free, so the minimum has no effect"
        elif short and minimum.limit > whole:
            advice = (
                f"if this is kWh, write {minimum.limit / 1000:.10g}"
                if name in _UNITS and minimum.limit > 10 * whole
                else "lower it"
            )
            yield key, f"{fate}, since the unit cannot exceed {whole:,.0f} in the {minimum.per}; {advice}"
        elif short:
            hours, advice = (
                (short[0].end - short[0].first) * step_h,
                "end the horizon with the period, or lower it",
            )
            if short[0].first == 0:
                advice = (
                    f"give what came before as used = {{ {name} = ... }}, or let the horizon cover the period"
                )
            yield (
                key,
                f"{fate}: the {minimum.per} owes {short[0].limit:,.0f}, though the horizon has only "
                f"{hours:g} h of it from {horizon.show_step(short[0].first)}; {advice}",
            )
        elif name in _UNITS and 0 < minimum.limit <= most(periods[0].end) / 1000:
            yield (
                key,
                f"full load gives that over 1000 times; if this is GWh, write {minimum.limit * 1000:.10g}",
            )


def _most(config: Table, unit: Unit, factor: float, steps: int, step_h: float) -> dict[str, float]:
    """Upper bounds on each sum over so many steps."""
    starts = math.ceil(steps / (unit.min_up_steps + unit.min_down_steps))
    heats = [heat for each in (*unit.starts, *unit.stops, *unit.switches) for heat in each.heat_mw or ()]
    for mode in unit.all_modes:
        kinks = [power for power, _ in mode.curve.points] if isinstance(mode.curve, PiecewiseCurve) else []
        heats += [heat_at(mode.curve, min(power, mode.p_max_mw)) for power in (0, *kinks, mode.p_max_mw)]
    hours, switches = steps * step_h, math.ceil(steps / min(mode.min_up_steps for mode in unit.all_modes))
    fuel = hours * factor * max(heats) + starts * max(start.fuel_mwh for start in unit.starts)
    fuel += switches * max((each.fuel_mwh for each in unit.switches), default=0.0)
    starts += switches * any(each.counts_as_start for each in unit.switches)
    return {
        "starts": starts,
        "hours": hours,
        "energy_mwh": hours * unit.p_max_mw,
        "fuel_mwh": fuel,
        "co2_t": fuel * config["costs"]["co2_t_per_mwh"],
    }


def _too_large(name: str, table: Table, most: float, config: Table) -> str | None:
    limit, per = table[name], table["per"]
    period = "the horizon" if per == "horizon" else f"a {per}"
    if name == "co2_t" and config["costs"]["co2_t_per_mwh"] <= 0:
        return "it has no effect, since the fuel emits nothing; add co2_t_per_mwh under [costs]"
    if limit >= most:
        advice = "lower it" + ', or name the period that it is for, as in per = "year"' * (per != "year")
        if name in _UNITS and limit > 10 * most:
            advice = f"if this is {_UNITS[name][0]}, write {limit / 1000:.10g}"
        return f"it has no effect, since the unit cannot exceed {most:,.0f} in {period}; {advice}"
    return None


def _too_small(name: str, limit: float, most: float) -> str | None:
    if name in _UNITS and 0 < limit <= most / 1000:
        return (
            f"it allows {100 * limit / most:.2g} % of what full load comes to; if this is {_UNITS[name][1]}, "
            f"write {limit * 1000:.10g}"
        )
    if name == "hours" and 0 < limit < 1:
        return f"read as {limit * 60:g} minutes, not as a share; write the number of hours"
    if name == "starts" and limit % 1:
        return f"it allows {math.floor(limit)} starts; write a whole number"
    return None


def _shadowed(tables: list[Table], index: int, name: str) -> str | None:
    """Of two equal caps, the later is the needless one."""
    own = tables[index]
    for at, other in enumerate(tables):
        if other[name] is None or other[name] > own[name] or other["day_begins"] != own["day_begins"]:
            continue
        if other["per"] in _AROUND[own["per"]] or (
            other["per"] == own["per"] and (other[name], at) < (own[name], index)
        ):
            allowed = f"{other[name]:.10g} per {other['per']}"
            return f"it has no effect, since cap[{at + 1}] allows only {allowed}; remove one of the two"
    return None
