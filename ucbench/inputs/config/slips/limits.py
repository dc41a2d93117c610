"""Slips in `[limits]` and `[[window]]`, which can only narrow the unit's band."""

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.series import ConfigSeries
from ucbench.inputs.config.slips import Slips
from ucbench.inputs.config.slips.costs import multiply
from ucbench.inputs.config.slips.unit import looks_like_share
from ucbench.inputs.config.windows import window_steps
from ucbench.model.series import Floats, compact
from ucbench.model.unit import Unit

_NOISE = 1 + 1e-9  # of a share times a scale


def limit_slips(series: ConfigSeries, unit: Unit, floor: Floats, ceiling: Floats) -> Slips:
    """`floor` and `ceiling` are the tightest of all limits and windows, step by step."""
    source, config = series.document.source, series.document.config
    for name, given in config["limits"].items():
        if given is not None:
            highest = float(compact(series.values(("limits", name))).max())
            if cause := _slip(name, given, highest, unit) or _horizon_slip(name, given, highest, unit):
                yield ("limits", name), cause
    for index, window in enumerate(config["window"]):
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


def _slip(name: str, given: float | Table, highest: float, unit: Unit) -> str | None:
    p_min, p_max = unit.p_min_mw, unit.p_max_mw
    if looks_like_share(highest, unit):
        return f"read as {highest:g} MW at most, not as shares; for shares, {multiply(given, p_max)}"
    if highest > 50 * p_max:
        return f"{highest:g} MW is far above the unit's {p_max:g}; if this is kW, {multiply(given, 0.001)}"
    if name == "p_max_mw" and highest > p_max * _NOISE:
        return (
            f"{highest:g} MW is cut to the unit's {p_max:g}, since a limit only narrows the band; to allow "
            f"it, write p_max_mw = {highest:g} under [unit], and limit the other times"
        )
    if name == "p_min_mw" and highest > p_max * _NOISE:
        return f"{highest:g} MW is above the unit's maximum, so it cannot be on then; write {p_max:g} or less"
    if name == "p_min_mw" and highest * _NOISE < p_min and (highest or not isinstance(given, dict)):
        return (
            f"it has no effect, since the unit's own {p_min:g} MW is higher; to allow less, lower p_min_mw "
            "under [unit], and limit the other times"
        )
    return None


def _horizon_slip(name: str, given: float | Table, highest: float, unit: Unit) -> str | None:
    """A window may keep the unit from running for a while. `[limits]` is hardly meant to throughout."""
    is_per_cent = isinstance(given, dict) and highest == 100 and unit.p_max_mw >= 150
    if name == "p_max_mw" and (is_per_cent or 0 < highest < unit.p_min_mw):
        effect = ", so the unit is never on" * (highest < unit.p_min_mw)
        fix = f"for per cent, {multiply(given, unit.p_max_mw / 100)}" if highest <= 100 else "write it in MW"
        return f"it allows {highest:g} MW at most{effect}; {fix}"
    return None
