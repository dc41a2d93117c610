"""A pglib-uc generator as a config that means the same on hourly prices. docs/systems.md has the mapping."""

import json
import re
from pathlib import Path
from typing import Any

from ucbench.inputs.config.curve import NOISE, lower_hull
from ucbench.inputs.config.document.keys import check_keys
from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Source, shorten
from ucbench.inputs.config.slips.imported import IMPORTED
from ucbench.inputs.config.unit import build_initial, build_unit
from ucbench.inputs.pglib.case import Fleet, Generator, read_case
from ucbench.model.unit import Initial, Unit

_HEADING = f"""\
# Converted from {{case}}, {IMPORTED} - Unit Commitment
# (github.com/power-grid-lib/pglib-uc), whose own cases are under CC BY 4.0.
# The case gives costs, not fuel. So "heat" is US dollars an hour, and the fuel price is the exchange rate.
"""
_START_NAMES = {1: ["start"], 2: ["hot", "cold"], 3: ["hot", "warm", "cold"]}
_DEVICES = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")  # no file on Windows may be called so


def convert_case(path: Path, eur_per_usd: float) -> tuple[dict[str, bytes], list[str]]:
    """The configs by file name, and notices. A unit that would not load is refused now."""
    fleet, file = read_case(path, Fleet)
    generators = fleet.thermal_generators
    heading = _HEADING.format(case=re.sub(r"[^\w .-]", "_", path.name, flags=re.ASCII))
    configs = {}
    for file_name, (name, generator) in zip(_file_names(list(generators)), generators.items(), strict=True):
        config = unit_config(name, generator, eur_per_usd)
        hourly_unit(path, config)
        configs[file_name] = (heading + _toml(config)).encode()
    return configs, list(file.notices)


def hourly_unit(path: Path, config: Table) -> tuple[Unit, Initial]:
    """The unit and its history, with all the checks of a config."""
    source = Source(f'{path}: unit "{shorten(config["name"])}" as a config', "", "")
    checked = check_keys(source, config)
    unit = build_unit(source, checked, 3600)
    return unit, build_initial(source, checked["initial"], unit, 3600)


def writable(name: str) -> str:
    """Half a surrogate pair is valid in JSON, and in no file."""
    return name.encode(errors="replace").decode()


def _file_names(names: list[str]) -> list[str]:
    """Names that stay inside the folder and differ on every system, whatever the units are called."""
    taken: dict[str, str] = {}
    for position, name in enumerate(names, 1):
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_-")[:80] or "unit"
        while stem.lower() in taken or _DEVICES.fullmatch(stem):
            stem = f"{stem}-{position}"
        taken[stem.lower()] = f"{stem}.toml"
    return list(taken.values())


def unit_config(name: str, generator: Generator, eur_per_usd: float) -> Table:
    low, high = generator.power_output_minimum, generator.power_output_maximum
    # The format's ramps act on the power above the minimum, so they bind in the first and last hour too.
    first_mw = min(generator.ramp_startup_limit, low + generator.ramp_up_limit, high)
    last_mw = min(generator.ramp_shutdown_limit, low + generator.ramp_down_limit, high)
    categories = _start_categories(generator)
    names = _START_NAMES.get(len(categories)) or [f"after {lag:g} h" for lag, _ in categories]
    initial: Table = {"state": "off", "for_h": generator.time_down_t0}
    if generator.unit_on_t0:
        initial = {"state": "on", "for_h": generator.time_up_t0, "power_mw": generator.power_output_t0}
    return {
        "name": writable(name),
        "unit": {
            "p_min_mw": low,
            "p_max_mw": high,
            "ramp_up_mw_per_min": generator.ramp_up_limit / 60,
            "ramp_down_mw_per_min": generator.ramp_down_limit / 60,
            "min_up_h": max(generator.time_up_minimum, 1),
            "min_down_h": max(generator.time_down_minimum, 1),
        },
        "fuel": {"curve": "piecewise", "points": _points(generator)},
        "costs": {"fuel_eur_per_mwh": eur_per_usd},
        "start": [
            {"name": start, "after_h": lag, "cost_eur": cost * eur_per_usd, "limit_mw": first_mw}
            for start, (lag, cost) in zip(names, categories, strict=True)
        ],
        "stop": {"limit_mw": last_mw},
        "initial": initial,
        "window": [{"must_run": True}] if generator.must_run else [],
    }


def _start_categories(generator: Generator) -> list[tuple[float, float]]:
    """Lags and costs. The format lets any start be the coldest, and demands it before the first lag."""
    categories = sorted((each.lag, each.cost) for each in generator.startup)
    coldest = categories[-1][1]
    early = (
        [(0.0, coldest)]
        if len(categories) > 1 and categories[0][0] > max(generator.time_down_minimum, 1)
        else []
    )
    return early + [(lag, min(cost, coldest)) for lag, cost in categories]


def _points(generator: Generator) -> list[list[float]]:
    """The format mixes its points freely, so a point above the others' lower hull never counts."""
    points: list[tuple[float, float]] = []
    for power, cost in sorted((each.mw, each.cost) for each in generator.piecewise_production):
        if points and power - points[-1][0] <= NOISE * generator.power_output_maximum:
            points[-1] = (points[-1][0], min(points[-1][1], cost))
        else:
            points.append((power, cost))
    return [list(point) for point in lower_hull(points)]


def _toml(config: Table) -> str:
    lines = []
    for key, value in config.items():
        if isinstance(value, str):
            lines.append(f"{key} = {_literal(value)}")
            continue
        for table in value if isinstance(value, list) else [value]:
            lines += ["", f"[[{key}]]" if isinstance(value, list) else f"[{key}]"]
            lines += [f"{name} = {_literal(entry)}" for name, entry in table.items()]
    return "\n".join([*lines, ""])


def _literal(value: Any) -> str:
    """JSON's strings, numbers and lists are TOML's too, but that TOML wants DEL escaped."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
