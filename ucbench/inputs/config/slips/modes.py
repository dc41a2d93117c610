"""Slips in `[[mode]]` and `[[transition]]`: modes that the plant cannot get into or out of."""

from typing import Any

import numpy as np

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.slips import Slips
from ucbench.model.schedule import State
from ucbench.model.series import compact
from ucbench.model.unit import Unit


def mode_slips(config: Table, parts: dict[str, Any]) -> Slips:
    unit: Unit = parts["unit"]
    if not unit.modes:
        return
    entered = {start.mode for start in unit.starts}
    if not any(_is_ever_available(parts, mode) for mode in entered):
        names = " and ".join(f'"{unit.modes[mode].name}"' for mode in sorted(entered))
        yield (
            ("start",),
            f"no mode can start, since the limits leave {names} no band at any time; add a [[start]] for "
            "another mode, or loosen the limits",
        )
    if parts["initial"].state not in (State.OFF, State.STOPPING):
        entered.add(parts["initial"].mode)
    if config["initial"]["mode"] and parts["initial"].state == State.OFF:
        yield ("initial", "mode"), "it has no effect while off; down_h gives the time since a mode ran"
    pairs = [(switch.from_mode, switch.to_mode) for switch in unit.switches]
    reached = _closure(entered, pairs)
    may_stop = _closure({stop.mode for stop in unit.stops}, [(end, begin) for begin, end in pairs])
    for index, (mode, table) in enumerate(zip(unit.modes, config["mode"], strict=True)):
        if index not in reached:
            yield (
                ("mode", index),
                f'"{mode.name}" cannot be reached, so it is never used; add a [[transition]] to it, or a '
                f'[[start]] with mode = "{mode.name}"',
            )
        elif index not in may_stop:
            fate = "has no way to a stop" if any(left == index for left, _ in pairs) else "cannot be left"
            yield (
                ("mode", index),
                f'"{mode.name}" {fate}, so once there the plant runs to the horizon\'s end; add a '
                f'[[transition]] from it, or a [[stop]] with mode = "{mode.name}"',
            )
        if table["chp_max_mw"] is not None and config["chp"] is None:
            yield ("mode", index, "chp_max_mw"), "it has no effect without a [chp] table"
    for name in ("ramp_up_mw_per_min", "ramp_down_mw_per_min"):
        if config["unit"][name] is not None and all(table[name] is not None for table in config["mode"]):
            yield ("unit", name), "it has no effect, since every [[mode]] has its own; change those"


def _closure(modes: set[int], pairs: list[tuple[int, int]]) -> set[int]:
    """The modes, and all to which the pairs lead from them."""
    while more := {end for begin, end in pairs if begin in modes} - modes:
        modes = modes | more
    return modes


def _is_ever_available(parts: dict[str, Any], index: int) -> bool:
    mode, own = parts["unit"].modes[index], parts["mode_limits"][index]
    low = np.maximum(np.maximum(compact(parts["p_min_mw"]), compact(own.p_min_mw)), mode.p_min_mw)
    high = np.minimum(np.minimum(compact(parts["p_max_mw"]), compact(own.p_max_mw)), mode.p_max_mw)
    return bool(((low <= high) & (high > 0)).any())
