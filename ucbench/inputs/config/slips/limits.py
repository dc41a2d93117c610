"""Slips in `[limits]` and `[[window]]`, which can only narrow the unit's band."""

from typing import Any

import numpy as np

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Key
from ucbench.inputs.config.series import ConfigSeries
from ucbench.inputs.config.slips import Slips
from ucbench.inputs.config.slips.costs import multiply
from ucbench.inputs.config.slips.unit import bands, looks_like_share
from ucbench.inputs.config.windows import window_steps
from ucbench.model.series import Floats, compact
from ucbench.model.unit import Mode, Unit

_NOISE = 1 + 1e-9  # of a share times a scale


def limit_slips(series: ConfigSeries, parts: dict[str, Any]) -> Slips:
    source, config, plant = series.document.source, series.document.config, parts["unit"]
    # For the plant and each mode: its band, and the tightest of its limits and windows, step by step.
    own: dict[str | None, tuple[Unit | Mode, Floats, Floats]] = {
        None: (plant, parts["p_min_mw"], parts["p_max_mw"])
    }
    yield from _table_slips(series, ("limits",), config["limits"], plant)
    for index, (mode, limits) in enumerate(zip(plant.modes, parts["mode_limits"], strict=True)):
        own[mode.name] = mode, limits.p_min_mw, limits.p_max_mw
        yield from _table_slips(series, ("mode", index, "limits"), config["mode"][index]["limits"], mode)
    if source.overridden:
        yield from _override_slips(series, plant, own)
    for index, window in enumerate(config["window"]):
        unit, floor, ceiling = own[window["mode"]]
        if not window_steps(source, index, window, series.extent):
            yield ("window", index), "it lies outside the prices' dates, and has no effect; check from and to"
            continue
        if window["must_run"] is False:
            yield (
                ("window", index, "must_run"),
                "false has no effect; to keep the unit off, write p_max_mw = 0",
            )
        steps = window_steps(source, index, window, series.horizon)
        for name, tightest, sign in (("p_min_mw", floor, 1), ("p_max_mw", ceiling, -1)):
            if (value := window[name]) is None:
                continue
            if cause := _slip(name, value, value, unit):
                yield ("window", index, name), cause
            elif steps and (sign * (compact(tightest[steps.start : steps.stop]) - value) > 0).all():
                yield (
                    ("window", index, name),
                    "it has no effect, since [limits] or another window is tighter; loosen that one",
                )


def _table_slips(series: ConfigSeries, key: Key, table: Table, unit: Unit | Mode) -> Slips:
    for name in ("p_max_mw", "p_min_mw"):
        if (given := table[name]) is not None:
            highest = float(compact(series.values((*key, name))).max())
            if cause := _slip(name, given, highest, unit) or _horizon_slip(name, given, highest, unit):
                yield (*key, name), cause


def _override_slips(
    series: ConfigSeries, plant: Unit, own: dict[str | None, tuple[Unit | Mode, Floats, Floats]]
) -> Slips:
    """An override of a band's end that the limits never let the plant reach."""
    for band in bands(series.document.config, plant):
        unit, *limits = own[band.mode.name if plant.modes else None]
        for name, limit, of_plant, sign in zip(
            ("p_min_mw", "p_max_mw"), limits, own[None][1:], (1, -1), strict=True
        ):
            loosest = sign * float(np.maximum(sign * compact(limit), sign * compact(of_plant)).min())
            if (*band.key, name) not in series.document.source.overridden or sign * (
                loosest - band.table[name]
            ) <= 0:
                continue
            cause = (
                f"the plant can never run at {band.table[name]:g} MW, since [limits] or a window keeps it to "
                f"{loosest:g} MW or {'more' if sign > 0 else 'less'} throughout; change that too"
            )
            if (tangent := unit.linearisation) and tangent.quadratic.gamma_per_mw:
                cause += (
                    f". The result changes all the same, as the fuel curve's tangent moves with the band, to "
                    f"{tangent.at_mw:g} MW; taylor_at_mw holds it in place"
                )
            yield (*band.key, name), cause


def _slip(name: str, given: float | Table, highest: float, unit: Unit | Mode) -> str | None:
    p_min, p_max = unit.p_min_mw, unit.p_max_mw
    whose, home = (
        ("mode's", "[[mode]]")
        if isinstance(unit, Mode)
        else ("unit's", "[[mode]]" if unit.modes else "[unit]")
    )
    if looks_like_share(highest, unit):
        return f"read as {highest:g} MW at most, not as shares; for shares, {multiply(given, p_max)}"
    if highest > 50 * p_max:
        return f"{highest:g} MW is far above the {whose} {p_max:g}; if this is kW, {multiply(given, 0.001)}"
    if name == "p_max_mw" and highest > p_max * _NOISE:
        return (
            f"{highest:g} MW is cut to the {whose} {p_max:g}, since a limit only narrows the band; to allow "
            f"it, write p_max_mw = {highest:g} under {home}, and limit the other times"
        )
    if name == "p_min_mw" and highest > p_max * _NOISE:
        return (
            f"{highest:g} MW is above the {whose} maximum, so it cannot be on then; write {p_max:g} or less"
        )
    if name == "p_min_mw" and highest * _NOISE < p_min and (highest or not isinstance(given, dict)):
        return (
            f"it has no effect, since the {whose} own {p_min:g} MW is higher; to allow less, lower p_min_mw "
            f"under {home}, and limit the other times"
        )
    return None


def _horizon_slip(name: str, given: float | Table, highest: float, unit: Unit | Mode) -> str | None:
    """A window may keep the unit from running for a while. `[limits]` is hardly meant to throughout."""
    is_per_cent = isinstance(given, dict) and highest == 100 and unit.p_max_mw >= 150
    if name == "p_max_mw" and (is_per_cent or 0 < highest < unit.p_min_mw):
        effect = ", so the unit is never on" * (highest < unit.p_min_mw)
        fix = f"for per cent, {multiply(given, unit.p_max_mw / 100)}" if highest <= 100 else "write it in MW"
        return f"it allows {highest:g} MW at most{effect}; {fix}"
    return None
