"""Slips in the unit's band, ramps, minimum times, starts and stop."""

from ucbench.inputs.config.document.schema import TRAJECTORY_MINUTES, Table
from ucbench.inputs.config.document.source import Key
from ucbench.inputs.config.slips import Slips
from ucbench.model.unit import Unit

_LARGEST_PLANT_MW = 25_000
_FASTEST_MW_PER_MIN = 100  # no large unit is faster, and a small one may cross its band in a minute
_WEEK_H = 168
_HIGHEST_SHARE = 1.25  # in winter a plant gives more than its nameplate says


def looks_like_share(highest_mw: float, unit: Unit) -> bool:
    return 0 < highest_mw <= _HIGHEST_SHARE and (unit.p_min_mw > _HIGHEST_SHARE or unit.p_max_mw >= 20)


def transitions(config: Table) -> list[tuple[Key, Table]]:
    """The tables of the starts and of the stop, each with its key."""
    starts: list[tuple[Key, Table]] = [(("start", index), each) for index, each in enumerate(config["start"])]
    return [*starts, (("stop",), config["stop"])]


def unit_slips(config: Table, unit: Unit, step_s: int) -> Slips:
    table, p_min, p_max = config["unit"], unit.p_min_mw, unit.p_max_mw
    if p_max > _LARGEST_PLANT_MW:
        yield ("unit", "p_max_mw"), f"no plant has {p_max:g} MW; if the powers are in kW, divide them by 1000"
    elif p_min < 1 and looks_like_share(p_min, unit):
        yield (
            ("unit", "p_min_mw"),
            f"read as {p_min:g} MW, not as a share; for that share, write {p_min * p_max:g}",
        )
    for name in ("ramp_up_mw_per_min", "ramp_down_mw_per_min"):
        if table[name] is not None and p_min < p_max and (cause := _ramp_slip(table[name], unit)):
            yield ("unit", name), cause
    for name in ("min_up_h", "min_down_h"):
        if (hours := table[name]) > _WEEK_H:
            yield ("unit", name), f"read as {hours / 24:.3g} days; if this is minutes, write {hours / 60:g}"
    yield from _start_type_slips(config, unit, step_s)
    for key, transition in transitions(config):
        yield from _trajectory_slips(key, transition, unit)


def _ramp_slip(rate: float, unit: Unit) -> str | None:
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


def _start_type_slips(config: Table, unit: Unit, step_s: int) -> Slips:
    tables, min_down_h = config["start"], config["unit"]["min_down_h"]
    for index, (start, colder) in enumerate(zip(unit.starts, unit.starts[1:], strict=False)):
        after_h, key = tables[index + 1]["after_h"], ("start", index + 1, "after_h")
        if start.name == config["initial"]["start"]:
            continue
        never = f'the start "{start.name}" is never used, since "{colder.name}" applies from {after_h:g} h'
        if after_h <= min_down_h:
            yield key, f"{never} and min_down_h is {min_down_h:g}; raise this above it, or remove that start"
        elif colder.after_steps <= max(unit.min_down_steps, start.after_steps if index else 0):
            yield key, f"{never} and times round up to steps of {step_s / 60:g} minutes; raise this"
    if unit.starts[0].after_steps > unit.min_down_steps:
        yield (
            ("start", 0, "after_h"),
            "it has no effect, since the first start applies after any shorter downtime too; to forbid "
            f"an earlier start, write min_down_h = {tables[0]['after_h']:g} under [unit]",
        )


def _trajectory_slips(key: Key, table: Table, unit: Unit) -> Slips:
    highest, p_max = max(table["power_mw"], default=0), unit.p_max_mw
    if looks_like_share(highest, unit) and any(power % 1 for power in table["power_mw"]):
        yield (
            (*key, "power_mw"),
            f"read as {highest:g} MW at most, not as shares; for shares, multiply them by {p_max:g}",
        )
    elif highest > p_max:
        yield (
            (*key, "power_mw"),
            f"{highest:g} is cut to the unit's p_max_mw, {p_max:g}; write powers up to that, in MW",
        )
    elif not table["power_mw"] and table["step_minutes"] != TRAJECTORY_MINUTES:
        yield (
            (*key, "step_minutes"),
            "it has no effect without power_mw; for time without output, write power_mw = [0]",
        )
    if key == ("stop",) and table["limit_mw"] is not None and table["limit_mw"] < unit.p_min_mw - 1e-9:
        yield (
            ("stop", "limit_mw"),
            f"below p_min_mw, so the unit can never stop; write {unit.p_min_mw:g} MW or more",
        )
