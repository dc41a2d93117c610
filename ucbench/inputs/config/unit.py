"""A config's unit with its starts, stops and transitions, on the problem's time grid."""

from typing import Any

import numpy as np

from ucbench.inputs.config.document.schema import MAX_TRAJECTORY_STEPS, Table, tables_of
from ucbench.inputs.config.document.source import Key, Source
from ucbench.inputs.config.grid import resample, seconds, whole_steps
from ucbench.inputs.config.initial import build_initial
from ucbench.inputs.config.modes import build_modes, mode_index, plain_band
from ucbench.model.unit import Mode, Start, Stop, Switch, Unit

__all__ = ["build_initial", "build_unit"]

_NOISE_MW = 1e-9


def build_unit(source: Source, config: Table, step_s: int) -> Unit:
    modes = build_modes(source, config, step_s) if config["mode"] else ()
    band = {} if modes else plain_band(source, config, step_s)
    stop, *more_stops = _stops(source, config, modes, step_s) or [Stop()]
    fields: dict[str, Any] = {
        "name": config["name"],
        "min_up_steps": max(1, whole_steps(config["unit"]["min_up_h"], step_s, "up")),
        "min_down_steps": max(1, whole_steps(config["unit"]["min_down_h"], step_s, "up")),
        "starts": _starts(source, config["start"], modes, step_s),
        "stop": stop,
        "more_stops": tuple(more_stops),
        "switches": _switches(source, config, modes, step_s),
    }
    unit = Unit.of_modes(modes, **fields) if modes else Unit(**band, **fields)
    derated = any(table["p_max_mw"] is not None for table in (config["limits"], *config["window"]))
    for index, start in enumerate(unit.starts):
        _check_reach(source, ("start", index, "limit_mw"), unit.all_modes[start.mode], start, derated)
    return unit


def _starts(source: Source, tables: list[Table], modes: tuple[Mode, ...], step_s: int) -> tuple[Start, ...]:
    starts: list[Start] = []
    latest_h: dict[int, float] = {}
    for index, table in enumerate(tables):
        key = ("start", index)
        name = table["name"] = table["name"] or ("start" if len(tables) == 1 else f"start {index + 1}")
        mode = mode_index(source, (*key, "mode"), table["mode"], modes)
        if any((name, mode) == (earlier.name, earlier.mode) for earlier in starts):
            raise source.error((*key, "name"), f'"{name}" names an earlier start too')
        if table["after_h"] <= (before := latest_h.get(mode, -1.0)):
            advice = ", or name another mode for this one" * (len(modes) > 1 and not table["mode"])
            raise source.error(
                (*key, "after_h"),
                f"{table['after_h']:g} follows {before:g}; list the starts hottest first, "
                f"after_h rising{advice}",
            )
        latest_h[mode] = table["after_h"]
        after, fuel = whole_steps(table["after_h"], step_s, "up"), table["fuel_mwh"] or 0.0
        starts.append(
            Start(
                name=name,
                after_steps=after,
                fuel_mwh=fuel,
                mode=mode,
                **_transition(source, key, table, step_s),
            )
        )
    return tuple(starts)


def _stops(source: Source, config: Table, modes: tuple[Mode, ...], step_s: int) -> list[Stop]:
    stops: list[Stop] = []
    for key, table in tables_of(config, "stop"):
        mode = mode_index(source, (*key, "mode"), table["mode"], modes)
        if any(mode == earlier.mode for earlier in stops):
            cause = f'"{modes[mode].name}" has a stop already; name another mode' if modes else ""
            raise source.error(key, cause or "a plant without modes has one stop")
        stops.append(Stop(mode=mode, **_transition(source, key, table, step_s)))
    return stops


def _switches(source: Source, config: Table, modes: tuple[Mode, ...], step_s: int) -> tuple[Switch, ...]:
    switches: dict[tuple[int, int], Switch] = {}
    for key, table in tables_of(config, "transition"):
        left, entered = (mode_index(source, (*key, end), table[end], modes) for end in ("from", "to"))
        if left == entered:
            raise source.error((*key, "to"), f'it leads from "{table["from"]}" to itself; name another mode')
        if (left, entered) in switches:
            raise source.error(
                key, f'an earlier one leads from "{table["from"]}" to "{table["to"]}" too; keep one'
            )
        switches[left, entered] = Switch(
            from_mode=left,
            to_mode=entered,
            fuel_mwh=table["fuel_mwh"],
            counts_as_start=table["counts_as_start"],
            **_transition(source, key, table, step_s),
        )
    return tuple(switches.values())


def _transition(source: Source, key: Key, table: Table, step_s: int) -> dict[str, Any]:
    power, heat, value_s = table["power_mw"], table["heat_mw"], seconds(table["step_minutes"])
    if heat is not None and len(heat) != len(power):
        raise source.error((*key, "heat_mw"), f"it has {len(heat)} values, and power_mw has {len(power)}")
    steps = -(-len(power) * value_s // step_s)
    if steps > MAX_TRAJECTORY_STEPS:
        raise source.error(
            (*key, "power_mw"), f"it lasts {steps:,} steps, above the limit of {MAX_TRAJECTORY_STEPS:,}"
        )
    # A start ends on a step's edge. The others begin on one, and a transition holds its last value.
    padding_s = steps * step_s - len(power) * value_s
    offset_s = -padding_s if key[0] == "start" else 0

    def on_grid(values: list[float]) -> tuple[float, ...]:
        if value_s == step_s or not values:
            return tuple(values)
        means = resample(np.array(values), value_s, offset_s, step_s, steps).tolist()
        if key[0] == "transition":
            means[-1] += values[-1] * padding_s / step_s
        return tuple(means)

    return {
        "cost_eur": 0.0 if isinstance(table["cost_eur"], dict) else table["cost_eur"],
        "power_mw": on_grid(power),
        "heat_mw": on_grid(heat) if heat else None,
        "limit_mw": table.get("limit_mw"),
    }


def _check_reach(source: Source, key: Key, mode: Mode, start: Start, derated: bool) -> None:
    """The default limit always reaches the band, and a derating may clip a trajectory into reach."""
    if start.limit_mw is None:
        return
    fault = f'the start "{start.name}" can never reach the band: {start.limit_mw:.10g} MW is below'
    if start.limit_mw < mode.p_min_mw - _NOISE_MW:
        raise source.error(key, f"{fault} p_min_mw; raise it to at least {mode.p_min_mw:.10g}")
    last = min((0.0, *start.power_mw)[-1], mode.p_max_mw)
    lowest = last - mode.ramp_down_mw
    if start.limit_mw < lowest - _NOISE_MW and not derated:
        raise source.error(
            key, f"{fault} the {lowest:.10g} MW to which the unit can ramp down from its last {last:.10g} MW"
        )
