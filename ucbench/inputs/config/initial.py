"""A config's `[initial]` table as the unit's history."""

from dataclasses import replace

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Source
from ucbench.inputs.config.grid import whole_steps
from ucbench.inputs.config.modes import mode_index
from ucbench.model.schedule import State
from ucbench.model.unit import LONG_AGO, Initial, Unit
from ucbench.model.unit_checks import under_way

_NOISE_MW = 1e-9
# The keys that only some states have.
_STATES = {"start": ("starting",), "power_mw": ("on",), "from": ("switching",), "up_h": ("on", "switching")}


def build_initial(source: Source, table: Table, unit: Unit, step_s: int, ramp_cost: float = 0.0) -> Initial:
    for name, states in _STATES.items():
        if table[name] and table["state"] not in states:
            wanted = " or ".join(f'"{each}"' for each in states)
            raise source.error(("initial", name), f'only for state = {wanted}, and it is "{table["state"]}"')
    initial = Initial(
        state=State[table["state"].upper()],
        steps=LONG_AGO if table["for_h"] is None else whole_steps(table["for_h"], step_s, "down"),
        mode=mode_index(source, ("initial", "mode"), table["mode"], unit.modes),
        from_mode=mode_index(source, ("initial", "from"), table["from"], unit.modes),
        up_steps=_up_steps(source, table, step_s),
    )
    if initial.state == State.ON:
        initial = replace(initial, power_mw=_power(source, table["power_mw"], unit, initial.mode, ramp_cost))
    elif initial.state == State.STARTING:
        start = _begun_start(source, table, unit, initial.mode)
        initial = replace(initial, start=start, mode=unit.starts[start].mode)
    if table["down_h"]:
        initial = replace(initial, down_steps=_down_steps(source, table["down_h"], unit, initial, step_s))
    if initial.state not in (State.OFF, State.ON):
        _check_trajectory(source, table, unit, initial, step_s)
    return initial


def _up_steps(source: Source, table: Table, step_s: int) -> int | None:
    if table["up_h"] is None or table["state"] not in _STATES["up_h"]:
        return None
    if table["for_h"] is None:
        raise source.error(
            ("initial", "for_h"), "missing; with up_h, say how much of it was in this state and mode"
        )
    if table["up_h"] < table["for_h"]:
        cause = f"{table['up_h']:g} h since the start is less than for_h, which is {table['for_h']:g}"
        raise source.error(("initial", "up_h"), cause)
    return whole_steps(table["up_h"], step_s, "down")


def _down_steps(
    source: Source, hours: dict[str, float], unit: Unit, initial: Initial, step_s: int
) -> tuple[int, ...]:
    steps = [LONG_AGO] * len(unit.modes)
    for name, value in hours.items():
        key = ("initial", "down_h", name)
        mode = mode_index(source, key, name, unit.modes)
        steps[mode] = whole_steps(value, step_s, "down")
        if (implied := initial.steps_down(mode)) not in (LONG_AGO, steps[mode]):
            cause = f"by the state and for_h, this mode ran {implied * step_s / 3600:g} h ago; remove it"
            raise source.error(key, cause)
    return tuple(steps)


def _check_trajectory(source: Source, table: Table, unit: Unit, initial: Initial, step_s: int) -> None:
    state, mode = table["state"], unit.all_modes[initial.mode]
    if initial.state == State.SWITCHING and unit.modes and table["from"] is None:
        raise source.error(("initial", "from"), "missing; name the mode that the plant is leaving")
    if (transition := under_way(initial, unit)) is None:
        way = f'[[transition]] leads from "{table["from"]}" to' if state == "switching" else "stop leaves"
        cause = f'no {way} "{mode.name}"' if unit.modes else "it has no [[mode]] tables"
        raise source.error(("initial", "state"), f"the plant cannot be {state}: {cause}")
    if not (length := len(transition.power_mw)):
        raise source.error(("initial", "state"), f"the unit is never {state}: that has no power_mw")
    if table["for_h"] is None:
        raise source.error(("initial", "for_h"), f"missing; say how long the unit has been {state}")
    if initial.steps > length:
        raise source.error(
            ("initial", "for_h"),
            f"{table['for_h']:g} h is longer than the trajectory, which lasts {length * step_s / 3600:g} h",
        )
    rest = initial.steps_down(initial.mode) + length - initial.steps
    if initial.state != State.STOPPING and rest < mode.min_down_steps:
        raise source.error(
            ("initial", "down_h", mode.name),
            f"the trajectory would end after a rest of {rest * step_s / 3600:g} h, below its min_down_h",
        )


def _begun_start(source: Source, table: Table, unit: Unit, mode: int) -> int:
    name = table["start"]
    own = {
        index: start.name
        for index, start in enumerate(unit.starts)
        if table["mode"] is None or start.mode == mode
    }
    if not own:
        raise source.error(("initial", "mode"), f'no start enters "{table["mode"]}"')
    fitting = [index for index in own if name in (None, own[index])]
    if len(fitting) > 1 and table["mode"] is None:
        fitting = [index for index in fitting if unit.starts[index].mode == mode]
    if len(fitting) != 1:
        cause = (
            "missing" if name is None else f'no start{" of this mode" * bool(unit.modes)} is named "{name}"'
        )
        raise source.error(("initial", "start"), f"{cause}; name one of {', '.join(own.values())}")
    return fitting[0]


def _power(source: Source, power: float | None, unit: Unit, index: int, ramp_cost: float) -> float:
    key, mode = ("initial", "power_mw"), unit.all_modes[index]
    low, high = mode.p_min_mw, mode.p_max_mw
    if power is None:
        stop_limit = unit.stop.limit_mw
        if stop_limit is None:
            stop_limit = (*unit.stop.power_mw, 0.0)[0] + mode.ramp_down_mw
        is_bound = min(mode.ramp_up_mw, mode.ramp_down_mw) < high - low or max(stop_limit, low) < high
        if low < high and (is_bound or ramp_cost or len(unit.modes) > 1):
            raise source.error(key, "missing; the ramps and the stop's limit count from it")
        return low
    if not low - _NOISE_MW <= power <= high + _NOISE_MW:
        whose = f' of "{mode.name}"' * bool(unit.modes)
        raise source.error(key, f"{power:.10g} is outside the band{whose}, {low:.10g} to {high:.10g} MW")
    return min(max(power, low), high)
