"""A config's `[[mode]]` tables, or else its `[unit]` and `[fuel]`, as bands with their curves and ramps."""

import math
from typing import Any

from ucbench.inputs.config.curve import build_curve
from ucbench.inputs.config.document.hints import nearest
from ucbench.inputs.config.document.schema import CURVE_KEYS, Table
from ucbench.inputs.config.document.source import Key, Source, shorten
from ucbench.inputs.config.grid import whole_steps
from ucbench.model.unit import Mode


def plain_band(source: Source, config: Table, step_s: int) -> dict[str, Any]:
    """The fields that a unit without modes has in common with a mode."""
    for name in ("p_min_mw", "p_max_mw"):
        if config["unit"][name] is None:
            raise source.error(("unit", name), f"missing; add {name} = ...")
    return _band(source, ("unit",), config["unit"], ("fuel",), config["fuel"], config["unit"], step_s)


def build_modes(source: Source, config: Table, step_s: int) -> tuple[Mode, ...]:
    for section, names in (("unit", ("p_min_mw", "p_max_mw")), ("fuel", CURVE_KEYS)):
        for name in names:
            if (value := config[section][name]) is not None and (value or name != "gamma_per_mw"):
                raise source.error((section, name), "the plant has modes, so this belongs in each [[mode]]")
    modes: list[Mode] = []
    for index, table in enumerate(config["mode"]):
        key = ("mode", index)
        if any(table["name"] == earlier.name for earlier in modes):
            raise source.error((*key, "name"), f'"{table["name"]}" names an earlier mode too')
        modes.append(
            Mode(
                name=table["name"],
                min_up_steps=max(1, whole_steps(table["min_up_h"], step_s, "up")),
                min_down_steps=whole_steps(table["min_down_h"], step_s, "up"),
                om_eur_per_h=table["om_eur_per_h"],
                chp_max_mw=math.inf if table["chp_max_mw"] is None else table["chp_max_mw"],
                **_band(source, key, table, key, table, config["unit"], step_s),
            )
        )
    return tuple(modes)


def _band(
    source: Source, key: Key, table: Table, fuel_key: Key, fuel: Table, defaults: Table, step_s: int
) -> dict[str, Any]:
    p_min, p_max = table["p_min_mw"], table["p_max_mw"]
    if p_min > p_max:
        raise source.error((*key, "p_min_mw"), f"{p_min:.10g} is above p_max_mw, which is {p_max:.10g}")
    if p_max == 0:
        raise source.error((*key, "p_max_mw"), "must be above 0; for an outage set it to 0 in a [[window]]")
    curve, linearisation = build_curve(source, fuel_key, fuel, p_min, p_max)
    fields = {"p_min_mw": p_min, "p_max_mw": p_max, "curve": curve, "linearisation": linearisation}
    for name in ("ramp_up_mw", "ramp_down_mw"):
        own, default = table[f"{name}_per_min"], defaults[f"{name}_per_min"]
        rate = default if own is None else own
        fields[name] = math.inf if rate is None else rate * (step_s / 60)
    return fields


def mode_index(source: Source, key: Key, name: str | None, modes: tuple[Mode, ...]) -> int:
    """The mode that the value at `key` names. The default is the first."""
    names = [mode.name for mode in modes]
    if name is None or name in names:
        return 0 if name is None else names.index(name)
    if not modes:
        raise source.error(key, "the plant has no [[mode]] tables; add them, or remove this")
    guess = nearest(name, names)
    advice = f'did you mean "{guess}"? ' * bool(guess) + f"The modes are {shorten(', '.join(names), 200)}"
    raise source.error(key, f'no mode is named "{shorten(name)}"{"; " if guess else ". "}{advice}')
