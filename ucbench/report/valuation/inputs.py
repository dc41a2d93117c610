"""What a valuation was made from: every file, and the uncertainty that was assumed."""

import re
from itertools import combinations
from typing import Any, NamedTuple

from ucbench.inputs.config.document.python_values import IN_MEMORY
from ucbench.inputs.config.files import locate
from ucbench.model.problem import Origin
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.valuation.valuing import Valuation

_MOST_SHOWN = 50
_NO_FILE = "(no file)"
_NAMES = ("power", "fuel", "CO2")


class Input(NamedTuple):
    role: str
    file: str
    sha256: str


def inputs(valuation: Valuation) -> list[Input]:
    origin, scenarios = valuation.problem.origin, valuation.scenario_set
    own = [Input(role, _file(origin, role), digest) for role, digest in origin.hashes.items()]
    # The first scenario stands in for the config's prices, and need not be listed twice.
    own = [each for each in own if each.role != "prices" or each.file not in scenarios.hashes]
    return own + [
        Input(scenarios.roles.get(path, "scenarios"), path, digest)
        for path, digest in scenarios.hashes.items()
    ]


def _file(origin: Origin, role: str) -> str:
    """A series' role is its key in the config, such as `start[2].cost_eur`."""
    if role in ("config", "prices"):
        return (origin.config_path if role == "config" else origin.prices_path) or _NO_FILE
    given: Any = origin.config
    for part in re.findall(r"\w+", role):
        given = given[int(part) - 1] if isinstance(given, list) else given.get(part, {})
    name = given.get("file", IN_MEMORY) if isinstance(given, dict) else given
    return _NO_FILE if name == IN_MEMORY else str(locate(origin.config_path, name))


def input_table(valuation: Valuation) -> Table:
    rows: list[list[Value]] = [[role, file, digest[:12]] for role, file, digest in inputs(valuation)]
    notes = [f"--set {key}={value}" for key, value in valuation.problem.origin.overrides.items()]
    table = Table("What was read", [Column("Role"), Column("File"), Column("SHA-256")], rows, notes=notes)
    return table.head(_MOST_SHOWN, "value.json")


def assumptions(valuation: Valuation) -> list[str]:
    problem, scenarios = valuation.problem, valuation.scenario_set
    if not scenarios.market:
        own = [name for name, rows in (("fuel", scenarios.fuel), ("CO2", scenarios.co2)) if rows]
        prices = f"its own prices of {' and '.join(['power', *own])}"
        return [f"Each scenario has {prices}, and {'its own' if scenarios.weights else 'the same'} weight."]
    uncertainty = problem.origin.uncertainty
    if not (uncertainty and any(uncertainty.volatilities)):
        return [
            "The levels of power, fuel and CO2 are taken as certain, so real years differ more than these."
        ]
    since = (problem.origin.config.get("uncertainty") or {}).get("as_of") or problem.time_at(0).isoformat()
    volatilities = (
        f"{100 * each:g} % for {name}" for name, each in zip(_NAMES, uncertainty.volatilities, strict=True)
    )
    pairs = zip(combinations(_NAMES, 2), uncertainty.correlations, strict=True)
    correlations = (f"{each:g} between {one} and {other}" for (one, other), each in pairs)
    return [
        f"The levels are uncertain from {since[:10]} on. Their yearly volatilities are "
        f"{', '.join(volatilities)}. Their correlations are {', '.join(correlations)}."
    ]
