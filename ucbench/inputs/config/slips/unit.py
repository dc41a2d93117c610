"""Slips in the unit's band, ramps, minimum times, starts and stop."""

from itertools import pairwise
from typing import NamedTuple

from ucbench.inputs.config.document.schema import TRAJECTORY_MINUTES, Table, tables_of
from ucbench.inputs.config.document.source import Key
from ucbench.inputs.config.slips import Slips
from ucbench.model.unit import Mode, Unit

_LARGEST_PLANT_MW = 25_000
_FASTEST_MW_PER_MIN = 100  # no large unit is faster, and a small one may cross its band in a minute
_WEEK_H = 168
_HIGHEST_SHARE = 1.25  # in winter a plant gives more than its nameplate says


class Band(NamedTuple):
    """A mode, or a plain unit as one, with the tables that give its band and its curve."""

    mode: Mode
    key: Key
    table: Table
    fuel_key: Key
    fuel: Table


def bands(config: Table, unit: Unit) -> list[Band]:
    if not unit.modes:
        return [Band(unit.all_modes[0], ("unit",), config["unit"], ("fuel",), config["fuel"])]
    return [
        Band(mode, *each, *each) for mode, each in zip(unit.modes, tables_of(config, "mode"), strict=True)
    ]


def looks_like_share(highest_mw: float, unit: Unit | Mode) -> bool:
    return 0 < highest_mw <= _HIGHEST_SHARE and (unit.p_min_mw > _HIGHEST_SHARE or unit.p_max_mw >= 20)


def transitions(config: Table) -> list[tuple[Key, Table]]:
    """The tables of the starts, the stops and the transitions, each with its key."""
    return [each for name in ("start", "stop", "transition") for each in tables_of(config, name)]


def mode_of(table: Table, unit: Unit) -> Mode:
    """The mode that a start or a transition enters, or that a stop leaves."""
    name = table.get("to") or table["mode"]
    return next((mode for mode in unit.modes if mode.name == name), unit.all_modes[0])


def unit_slips(config: Table, unit: Unit, step_s: int) -> Slips:
    for mode, key, table, _, _ in bands(config, unit):
        p_min, p_max = mode.p_min_mw, mode.p_max_mw
        if p_max > _LARGEST_PLANT_MW:
            yield (
                (*key, "p_max_mw"),
                f"no plant has {p_max:g} MW; if the powers are in kW, divide them by 1000",
            )
        elif p_min < 1 and looks_like_share(p_min, mode):
            yield (
                (*key, "p_min_mw"),
                f"read as {p_min:g} MW, not as a share; for that share, write {p_min * p_max:g}",
            )
        yield from _pace_slips(key, table, mode)
    if unit.modes:
        yield from _pace_slips(("unit",), config["unit"], unit)
    for index in range(len(unit.all_modes)):
        yield from _start_type_slips(config, unit, index, step_s)
    for key, transition in transitions(config):
        yield from _trajectory_slips(
            key, transition, unit if key[0] == "transition" else mode_of(transition, unit)
        )


def _pace_slips(key: Key, table: Table, unit: Unit | Mode) -> Slips:
    for name in ("ramp_up_mw_per_min", "ramp_down_mw_per_min"):
        if (
            table[name] is not None
            and unit.p_min_mw < unit.p_max_mw
            and (cause := _ramp_slip(table[name], unit))
        ):
            yield (*key, name), cause
    for name in ("min_up_h", "min_down_h"):
        if (hours := table[name]) > _WEEK_H:
            yield (*key, name), f"read as {hours / 24:.3g} days; if this is minutes, write {hours / 60:g}"


def _ramp_slip(rate: float, unit: Unit | Mode) -> str | None:
    if rate == 0:
        return "0 allows no change at all; for no limit, leave the key out"
    minutes = (unit.p_max_mw - unit.p_min_mw) / rate
    if rate > max(_FASTEST_MW_PER_MIN, unit.p_max_mw / 4) or rate > 2 * unit.p_max_mw:
        return (
            f"the unit crosses its band in {minutes * 60:.3g} seconds; if this is MW per hour, write "
            f"{rate / 60:g}, and for no limit leave the key out"
        )
    if minutes > 12 * 60 and rate < 0.25:
        return (
            f"the unit needs {minutes / 60:,.0f} h to cross its band; if this is a share of the maximum, "
            f"write {rate * unit.p_max_mw:g}"
        )
    return None


def _start_type_slips(config: Table, unit: Unit, mode: int, step_s: int) -> Slips:
    tables, min_down_h = config["start"], config["unit"]["min_down_h"]
    own = [index for index, start in enumerate(unit.starts) if start.mode == mode]
    for index, following in pairwise(own):
        start, colder = unit.starts[index], unit.starts[following]
        after_h, key = tables[following]["after_h"], ("start", following, "after_h")
        if start.name == config["initial"]["start"]:
            continue
        never = f'the start "{start.name}" is never used, since "{colder.name}" applies from {after_h:g} h'
        if after_h <= min_down_h:
            yield key, f"{never} and min_down_h is {min_down_h:g}; raise this above it, or remove that start"
        elif colder.after_steps <= max(unit.min_down_steps, start.after_steps if index > own[0] else 0):
            yield key, f"{never} and times round up to steps of {step_s / 60:g} minutes; raise this"
    if own and unit.starts[own[0]].after_steps > unit.min_down_steps:
        yield (
            ("start", own[0], "after_h"),
            "it has no effect, since the first start applies after any shorter downtime too; to forbid "
            f"an earlier start, write min_down_h = {tables[own[0]]['after_h']:g} under [unit]",
        )


def _trajectory_slips(key: Key, table: Table, unit: Unit | Mode) -> Slips:
    highest, p_max = max(table["power_mw"], default=0), unit.p_max_mw
    if looks_like_share(highest, unit) and any(power % 1 for power in table["power_mw"]):
        yield (
            (*key, "power_mw"),
            f"read as {highest:g} MW at most, not as shares; for shares, multiply them by {p_max:g}",
        )
    elif highest > p_max:
        fate = "is above the plant's" if key[0] == "transition" else "is cut to the unit's"
        if isinstance(unit, Mode) and table["mode"]:
            fate = "is cut to its mode's"
        yield (*key, "power_mw"), f"{highest:g} {fate} p_max_mw, {p_max:g}; write powers up to that, in MW"
    elif not table["power_mw"] and table["step_minutes"] != TRAJECTORY_MINUTES:
        yield (
            (*key, "step_minutes"),
            "it has no effect without power_mw; for time without output, write power_mw = [0]",
        )
    if key[0] == "stop" and table["limit_mw"] is not None and table["limit_mw"] < unit.p_min_mw - 1e-9:
        yield (
            (*key, "limit_mw"),
            f"below p_min_mw, so the unit can never stop; write {unit.p_min_mw:g} MW or more",
        )
