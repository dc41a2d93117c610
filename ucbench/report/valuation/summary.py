"""A valuation in words, in tables and as plain facts, for the terminal, the page and the record."""

from typing import Any

import numpy as np

from ucbench.model.problem import Problem
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.rendering.wording import counted, tenths, whole
from ucbench.valuation.scenarios.sets import Scenarios
from ucbench.valuation.valuing import QUANTILES, Valuation

_FIGURES = (
    "intrinsic_eur",
    "policy_eur",
    "policy_error_eur",
    "perfect_foresight_eur",
    "perfect_foresight_error_eur",
    "share",
)
_REVENUES = {"policy_eur": "revenue_eur", "perfect_foresight_eur": "perfect_foresight_eur"}
_FEW = 30  # below this many scenarios a standard error is itself uncertain by more than an eighth


def facts(valuation: Valuation) -> dict[str, Any]:
    """Plain JSON."""
    problem, scenarios = valuation.problem, valuation.scenario_set
    quantiles = {
        name: dict(
            zip(map(str, QUANTILES), np.quantile(valuation.results[column], QUANTILES).tolist(), strict=True)
        )
        for name, column in _REVENUES.items()
        if valuation.results
    }
    return {
        **{name: getattr(valuation, name) for name in ("status", "reason", "scenarios", *_FIGURES)},
        "quantiles": quantiles,
        "synthetic": valuation.synthetic,
        "source": scenarios.source,
        "seed": scenarios.seed,
        "every": valuation.every,
        "look_ahead": valuation.look_ahead,
        "unit": problem.unit.name,
        "currency": problem.origin.currency,
        "begin": problem.time_at(0).isoformat(),
        "steps": problem.steps,
        "step_minutes": problem.step_minutes,
        "overrides": problem.origin.overrides,
        "notices": notices(problem, scenarios),
    }


def notices(problem: Problem, scenarios: Scenarios) -> list[str]:
    return list(dict.fromkeys((*problem.origin.notices, *scenarios.notices)))


def source_line(valuation: Valuation) -> str:
    problem = valuation.problem
    scenarios = counted(valuation.scenarios, "synthetic scenario" if valuation.synthetic else "scenario")
    return (
        f"{problem.unit.name}; {scenarios} {valuation.scenario_set.source}; {counted(problem.steps, 'step')} "
        f"of {problem.step_minutes:g} minutes from {problem.time_at(0):%Y-%m-%d %H:%M}."
    )


def findings(valuation: Valuation) -> list[str]:
    low, high = (whole(each or 0) for each in (valuation.policy_eur, valuation.perfect_foresight_eur))
    share = (
        "" if valuation.share is None else f", and earns {100 * valuation.share:.2f} % of perfect foresight"
    )
    currency = valuation.problem.origin.currency
    return [
        f"On these scenarios the plant's value lies between {low} and {high} {currency}.",
        f"The policy decides every {valuation.every} with a look-ahead of {valuation.look_ahead}{share}.",
    ]


def cautions(valuation: Valuation) -> list[str]:
    found = []
    if valuation.synthetic:
        found.append("The prices are synthetic, not market data.")
    if valuation.scenarios < _FEW:
        found.append(f"With {counted(valuation.scenarios, 'scenario')} the means and their errors are rough.")
    unproven = (valuation.results["bound_eur"] - valuation.results["perfect_foresight_eur"]).mean()
    if unproven >= 1:
        amount = f"{whole(unproven)} {valuation.problem.origin.currency}"
        found.append(f"Not every optimum is proven, so perfect foresight may lie up to {amount} higher.")
    return found


def value_table(valuation: Valuation) -> Table:
    currency = valuation.problem.origin.currency
    rows: list[list[Value]] = [
        ["Intrinsic", valuation.intrinsic_eur, None, "the optimum on the mean prices"],
        ["Policy", valuation.policy_eur, valuation.policy_error_eur, "the mean earned without foresight"],
        [
            "Perfect foresight",
            valuation.perfect_foresight_eur,
            valuation.perfect_foresight_error_eur,
            "the mean of the optima",
        ],
    ]
    columns = [
        Column(""),
        Column(f"Value ({currency})", whole),
        Column("Standard error", whole),
        Column("What it is"),
    ]
    return Table("The plant's value", columns, rows, "value", source_line(valuation))


def quantile_table(valuation: Valuation) -> Table:
    currency = valuation.problem.origin.currency
    shown = {
        "revenue_eur": (f"Policy ({currency})", whole),
        "perfect_foresight_eur": (f"Perfect foresight ({currency})", whole),
        "starts": ("Starts", tenths),
        "hours": ("Hours", whole),
        "co2_t": ("CO2 (t)", whole),
    }
    values = np.array([valuation.results[name] for name in shown])
    levels = {"Lowest": 0, **{f"{100 * each:g} %": each for each in QUANTILES}, "Highest": 1}
    rows: list[list[Value]] = [
        [name, *np.quantile(values, level, 1).tolist()] for name, level in levels.items()
    ]
    rows.append(["Mean", *values.mean(1).tolist()])
    columns = [Column("Quantile"), *(Column(*each) for each in shown.values())]
    note = "Starts, hours and CO2 are the policy's. Each column is ranked by itself."
    return Table("Over the scenarios", columns, rows, "quantiles", source_line(valuation), [note])
