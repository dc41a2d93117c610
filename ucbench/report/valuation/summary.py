"""A valuation in words, in tables and as plain facts, for the terminal, the page and the record."""

import math
from typing import Any

import numpy as np

from ucbench.model.problem import Problem
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.rendering.wording import counted, tenths, whole
from ucbench.valuation.scenarios.sets import Scenarios
from ucbench.valuation.statistics import CONFIDENCE, TAIL, quantiles
from ucbench.valuation.valuing import QUANTILES, Valuation

_FIGURES = (
    "intrinsic_eur",
    "policy_eur",
    "policy_error_eur",
    "perfect_foresight_eur",
    "perfect_foresight_error_eur",
    "share",
    "interval_eur",
    "expected_shortfall_eur",
    "hedge",
)
_MARGINS = {"policy": "revenue_eur", "perfect_foresight": "perfect_foresight_eur"}
_FEW = 30  # below this many scenarios a standard error is itself uncertain by more than an eighth
_FEW_IN_TAIL = 5


def facts(valuation: Valuation) -> dict[str, Any]:
    """Plain JSON."""
    problem, scenarios = valuation.problem, valuation.scenario_set
    spread, hedged = {}, dict[str, float | None]()
    for name, column in _MARGINS.items() if valuation.results else ():
        values = quantiles(valuation.results[column], scenarios.probabilities, QUANTILES)
        spread[f"{name}_eur"] = dict(zip(map(str, QUANTILES), values.tolist(), strict=True))
        if _is_hedged(valuation):
            hedged[f"{name}_eur"], hedged[f"{name}_error_eur"] = valuation.hedged(column)[:2]
    return {
        **{name: getattr(valuation, name) for name in ("status", "reason", "scenarios", *_FIGURES)},
        "confidence": CONFIDENCE,
        "hedged": hedged or None,
        "quantiles": spread,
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


def _is_hedged(valuation: Valuation) -> bool:
    return "hedge_gain_eur" in valuation.results and valuation.scenarios > 1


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
    currency, interval = valuation.problem.origin.currency, valuation.interval_eur
    share = (
        "" if valuation.share is None else f", and earns {100 * valuation.share:.1f} % of perfect foresight"
    )
    policy = f"The policy decides every {valuation.every} with a look-ahead of {valuation.look_ahead}{share}."
    if interval is None:
        return [
            "An interval for the plant's value needs two or more scenarios, and a bound on each optimum.",
            policy,
        ]
    low, high = map(whole, interval)
    return [
        f"With {100 * CONFIDENCE:g} % confidence the plant's value lies between {low} and {high} {currency}.",
        policy,
        f"In its worst {100 * TAIL:g} % of cases it earns {_roughly(valuation.expected_shortfall_eur or 0)} "
        f"{currency} on average, without a hedge (the expected shortfall).",
    ]


def _roughly(value: float) -> str:
    """Three digits."""
    return whole(round(value, 2 - math.floor(math.log10(max(abs(value), 1)))))


def cautions(valuation: Valuation) -> list[str]:
    found, count = [], valuation.scenarios
    if valuation.synthetic:
        found.append("The prices are synthetic, not market data.")
    if count > 1 and not valuation.scenario_set.market:
        found.append("The interval takes your scenarios for a random sample of what may come.")
    if count < _FEW:
        found.append(f"With {counted(count, 'scenario')} all these figures are rough.")
    elif count * TAIL < _FEW_IN_TAIL:
        found.append(f"With fewer than {_FEW_IN_TAIL / TAIL:g} scenarios the expected shortfall is rough.")
    unproven = valuation.results["bound_eur"] - valuation.results["perfect_foresight_eur"]
    if (mean := float(valuation.scenario_set.probabilities @ unproven)) >= 1:
        amount = f"{_roughly(mean)} {valuation.problem.origin.currency}"
        found.append(
            f"Not every optimum is proven, so perfect foresight may lie up to {amount} higher"
            + ("; the interval allows for that." if count > 1 else ".")
        )
    return found


def value_table(valuation: Valuation) -> Table:
    currency = valuation.problem.origin.currency
    columns = [Column(""), Column(f"Margin ({currency})", whole), Column("Standard error", whole)]
    rows: list[list[Value]] = [
        ["Intrinsic", valuation.intrinsic_eur, None],
        ["Policy", valuation.policy_eur, valuation.policy_error_eur],
        ["Perfect foresight", valuation.perfect_foresight_eur, valuation.perfect_foresight_error_eur],
    ]
    notes = [
        "Intrinsic is the optimum on the mean prices, policy the mean earned without foresight, and perfect "
        "foresight the mean of the optima."
    ]
    if _is_hedged(valuation):
        columns += [Column(f"Hedged ({currency})", whole), Column("Its standard error", whole)]
        hedged = [(None, None), *(valuation.hedged(column)[:2] for column in _MARGINS.values())]
        rows = [[*row, *more] for row, more in zip(rows, hedged, strict=True)]
        notes.append(
            "A hedge gains nothing on average, so the hedged mean estimates the same value with less left "
            "to chance. The interval rests on it."
        )
    return Table("The plant's value", columns, rows, "value", source_line(valuation), notes)


def hedge_table(valuation: Valuation) -> Table:
    rows: list[list[Value]] = [list(month.values()) for month in valuation.hedge]
    if len(rows) > 1 and valuation.volumes is not None:
        rows.append(["Total", *valuation.volumes.sum(1).tolist()])
    titles = "Sell power (MWh)", "Of that, peak (MWh)", "Buy fuel (MWh)", "Buy CO2 (t)"
    columns = [Column("Month"), *(Column(title, whole) for title in titles)]
    note = (
        "Each figure is what the value gains (power) or loses (fuel, CO2) if that month's price is "
        f"1 {valuation.problem.origin.currency} higher. Peak is Monday to Friday from 08:00 to 20:00."
    )
    return Table("The hedge", columns, rows, "hedge", source_line(valuation), [note])


def quantile_table(valuation: Valuation) -> Table:
    currency, shares = valuation.problem.origin.currency, valuation.scenario_set.probabilities
    shown = {
        "revenue_eur": (f"Policy ({currency})", whole),
        "perfect_foresight_eur": (f"Perfect foresight ({currency})", whole),
        "starts": ("Starts", tenths),
        "hours": ("Hours", whole),
        "co2_t": ("CO2 (t)", whole),
        "fuel_mwh": ("Fuel (MWh)", whole),
    }
    values = np.array([valuation.results[name] for name in shown]).T
    levels = {"Lowest": 0, **{f"{100 * each:g} %": each for each in QUANTILES}, "Highest": 1}
    rows: list[list[Value]] = [
        [name, *quantiles(values, shares, level).tolist()] for name, level in levels.items()
    ]
    rows.append(["Mean", *(shares @ values).tolist()])
    columns = [Column("Quantile"), *(Column(*each) for each in shown.values())]
    note = "Starts, hours, CO2 and fuel are the policy's. Each column is ranked by itself."
    return Table("Over the scenarios", columns, rows, "quantiles", source_line(valuation), [note])
