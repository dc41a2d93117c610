"""Slips in `[[cap]]`, seen from the most that the unit could add up to in a whole period."""

import math

from ucbench.inputs.config.curve import heat_at
from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.horizon import Horizon
from ucbench.inputs.config.slips import Slips
from ucbench.model.caps import SUMS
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
            # On a horizon shorter than its period, a small cap may be what is left of the allowance.
            cause = _too_large(name, table, most[name], config) or _too_small(
                name, table[name], most[name] * min(horizon.steps / steps, 1)
            )
            if cause := cause or _shadowed(tables, index, name):
                yield ("cap", index, name), cause


def _most(config: Table, unit: Unit, factor: float, steps: int, step_h: float) -> dict[str, float]:
    """Upper bounds on each sum over so many steps."""
    starts = math.ceil(steps / (unit.min_up_steps + unit.min_down_steps))
    kinks = [power for power, _ in unit.curve.points] if isinstance(unit.curve, PiecewiseCurve) else []
    heats = [heat_at(unit.curve, min(power, unit.p_max_mw)) for power in (0, *kinks, unit.p_max_mw)]
    heats += [heat for each in (*unit.starts, unit.stop) for heat in each.heat_mw or ()]
    hours = steps * step_h
    fuel = hours * factor * max(heats) + starts * max(start.fuel_mwh for start in unit.starts)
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
        if other[name] is None or other[name] > own[name]:
            continue
        if other["per"] in _AROUND[own["per"]] or (
            other["per"] == own["per"] and (other[name], at) < (own[name], index)
        ):
            allowed = f"{other[name]:.10g} per {other['per']}"
            return f"it has no effect, since cap[{at + 1}] allows only {allowed}; remove one of the two"
    return None
