"""A config's unit and its history, on the problem's time grid."""

import math
from typing import Any

import numpy as np

from ucbench.inputs.config.curve import build_curve
from ucbench.inputs.config.document.schema import MAX_TRAJECTORY_STEPS, Table
from ucbench.inputs.config.document.source import Key, Source
from ucbench.inputs.config.grid import resample, seconds, whole_steps
from ucbench.model.schedule import State
from ucbench.model.unit import LONG_AGO, Initial, Start, Stop, Unit

_NOISE_MW = 1e-9


def build_unit(source: Source, config: Table, step_s: int) -> Unit:
    table = config["unit"]
    p_min, p_max = table["p_min_mw"], table["p_max_mw"]
    if p_min > p_max:
        raise source.error(("unit", "p_min_mw"), f"{p_min:.10g} is above p_max_mw, which is {p_max:.10g}")
    if p_max == 0:
        raise source.error(("unit", "p_max_mw"), "must be above 0; for an outage set it to 0 in a [[window]]")
    curve, linearisation = build_curve(source, config["fuel"], p_min, p_max)
    unit = Unit(
        name=config["name"],
        p_min_mw=p_min,
        p_max_mw=p_max,
        ramp_up_mw=_ramp(table["ramp_up_mw_per_min"], step_s),
        ramp_down_mw=_ramp(table["ramp_down_mw_per_min"], step_s),
        min_up_steps=max(1, whole_steps(table["min_up_h"], step_s, "up")),
        min_down_steps=max(1, whole_steps(table["min_down_h"], step_s, "up")),
        curve=curve,
        linearisation=linearisation,
        starts=_starts(source, config["start"], step_s),
        stop=Stop(**_transition(source, ("stop",), config["stop"], step_s)),
    )
    derated = any(table["p_max_mw"] is not None for table in (config["limits"], *config["window"]))
    for index, start in enumerate(unit.starts):
        _check_reach(source, ("start", index, "limit_mw"), unit, start, derated)
    return unit


def _ramp(rate: float | None, step_s: int) -> float:
    return math.inf if rate is None else rate * (step_s / 60)


def _starts(source: Source, tables: list[Table], step_s: int) -> tuple[Start, ...]:
    starts: list[Start] = []
    for index, table in enumerate(tables):
        name = table["name"] = table["name"] or ("start" if len(tables) == 1 else f"start {index + 1}")
        if any(name == earlier.name for earlier in starts):
            raise source.error(("start", index, "name"), f'"{name}" names an earlier start too')
        if index and table["after_h"] <= (before := tables[index - 1]["after_h"]):
            raise source.error(
                ("start", index, "after_h"),
                f"{table['after_h']:g} follows {before:g}; list the starts hottest first, after_h rising",
            )
        after = whole_steps(table["after_h"], step_s, "up")
        transition = _transition(source, ("start", index), table, step_s)
        starts.append(Start(name=name, after_steps=after, fuel_mwh=table["fuel_mwh"] or 0.0, **transition))
    return tuple(starts)


def _transition(source: Source, key: Key, table: Table, step_s: int) -> dict[str, Any]:
    power, heat, value_s = table["power_mw"], table["heat_mw"], seconds(table["step_minutes"])
    if heat is not None and len(heat) != len(power):
        raise source.error((*key, "heat_mw"), f"it has {len(heat)} values, and power_mw has {len(power)}")
    steps = -(-len(power) * value_s // step_s)
    if steps > MAX_TRAJECTORY_STEPS:
        raise source.error(
            (*key, "power_mw"), f"it lasts {steps:,} steps, above the limit of {MAX_TRAJECTORY_STEPS:,}"
        )
    # A start ends on a step's edge and a stop begins on one.
    offset_s = len(power) * value_s - steps * step_s if key[0] == "start" else 0

    def on_grid(values: list[float]) -> tuple[float, ...]:
        if value_s == step_s or not values:
            return tuple(values)
        return tuple(resample(np.array(values), value_s, offset_s, step_s, steps).tolist())

    return {
        "cost_eur": 0.0 if isinstance(table["cost_eur"], dict) else table["cost_eur"],
        "power_mw": on_grid(power),
        "heat_mw": on_grid(heat) if heat else None,
        "limit_mw": table["limit_mw"],
    }


def _check_reach(source: Source, key: Key, unit: Unit, start: Start, derated: bool) -> None:
    """The default limit always reaches the band, and a derating may clip a trajectory into reach."""
    if start.limit_mw is None:
        return
    fault = f'the start "{start.name}" can never reach the band: {start.limit_mw:.10g} MW is below'
    if start.limit_mw < unit.p_min_mw - _NOISE_MW:
        raise source.error(key, f"{fault} p_min_mw; raise it to at least {unit.p_min_mw:.10g}")
    last = min((0.0, *start.power_mw)[-1], unit.p_max_mw)
    lowest = last - unit.ramp_down_mw
    if start.limit_mw < lowest - _NOISE_MW and not derated:
        raise source.error(
            key, f"{fault} the {lowest:.10g} MW to which the unit can ramp down from its last {last:.10g} MW"
        )


def build_initial(source: Source, table: Table, unit: Unit, step_s: int) -> Initial:
    state = State[table["state"].upper()]
    if table["start"] is not None and state != State.STARTING:
        raise source.error(("initial", "start"), f'only for state = "starting", and it is "{table["state"]}"')
    if table["power_mw"] and state != State.ON:
        raise source.error(("initial", "power_mw"), f'only for state = "on", and it is "{table["state"]}"')
    steps = LONG_AGO if table["for_h"] is None else whole_steps(table["for_h"], step_s, "down")
    if state == State.OFF:
        return Initial(steps=steps)
    if state == State.ON:
        return Initial(state=state, steps=steps, power_mw=_initial_power(source, table["power_mw"], unit))

    start = _begun_start(source, table["start"], unit) if state == State.STARTING else 0
    length = len((unit.starts[start] if state == State.STARTING else unit.stop).power_mw)
    if not length:
        raise source.error(("initial", "state"), f"the unit is never {table['state']}: that has no power_mw")
    if table["for_h"] is None:
        raise source.error(("initial", "for_h"), f"missing; say how long the unit has been {table['state']}")
    if steps > length:
        raise source.error(
            ("initial", "for_h"),
            f"{table['for_h']:g} h is longer than the trajectory, which lasts {length * step_s / 3600:g} h",
        )
    return Initial(state=state, steps=steps, start=start)


def _begun_start(source: Source, name: str | None, unit: Unit) -> int:
    names = [start.name for start in unit.starts]
    if name is None and len(names) == 1:
        return 0
    if name not in names:
        cause = "missing" if name is None else f'no start is named "{name}"'
        raise source.error(("initial", "start"), f"{cause}; name one of {', '.join(names)}")
    return names.index(name)


def _initial_power(source: Source, power: float | None, unit: Unit) -> float:
    key, low, high = ("initial", "power_mw"), unit.p_min_mw, unit.p_max_mw
    if power is None:
        stop_limit = unit.stop.limit_mw
        if stop_limit is None:
            stop_limit = (*unit.stop.power_mw, 0.0)[0] + unit.ramp_down_mw
        if min(unit.ramp_up_mw, unit.ramp_down_mw) < high - low or max(stop_limit, low) < high:
            raise source.error(key, "missing; the ramps and the stop's limit count from it")
        return low
    if not low - _NOISE_MW <= power <= high + _NOISE_MW:
        raise source.error(key, f"{power:.10g} is outside the band, {low:.10g} to {high:.10g} MW")
    return min(max(power, low), high)
