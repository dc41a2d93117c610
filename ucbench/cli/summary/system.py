"""The summary of a system: its size, the outcome, the cost, and the prices with their uplift."""

import json
from typing import Any

import numpy as np

from ucbench.cli.summary.layout import Amount, Line, horizon_line, print_amounts, print_lines
from ucbench.model.series import Floats
from ucbench.model.system.problem import System
from ucbench.model.system.validator import SystemAccounts
from ucbench.solvers.system.uplift import Uplift

_KIND_OF_PRICES = "Lagrangian prices of the best bound, which approach the convex hull prices"
_NOISE_EUR = 0.005


def print_system_json(
    system: System, accounts: SystemAccounts | None, outcome: dict[str, Any], uplift: Uplift | None = None
) -> None:
    origin = system.origin
    totals = accounts and {name: value for name, value in vars(accounts).items() if name != "units"}
    facts = {
        "cost_eur": accounts and accounts.cost_eur,
        "steps": system.steps,
        "step_minutes": system.step_minutes,
        "begin": system.time_at(0).isoformat(),
        "system": system.name,
        "units": len(system.units),
        "renewables": len(system.renewables),
        "synthetic": origin.synthetic,
        "currency": origin.currency,
        "accounts": totals,
        "kind_of_prices": uplift and _KIND_OF_PRICES,
        "uplift_eur": uplift and uplift.total_eur,
        "uplift_by_unit_eur": uplift and _losers(system, uplift),
        "overrides": origin.overrides,
        "notices": origin.notices,
    }
    print(json.dumps(facts | outcome, indent=2, default=str))


def print_system_text(
    system: System, accounts: SystemAccounts | None, outcome: list[Line], uplift: Uplift | None = None
) -> None:
    size = f"{_counted(len(system.units), 'unit')} and {_counted(len(system.renewables), 'renewable')}"
    mark = " (synthetic data)" * system.origin.synthetic
    print_lines([("System", f"{system.name}, with {size}{mark}"), horizon_line(system.units[0]), *outcome])
    if accounts:
        print_amounts(_costs(accounts, system.origin.currency))
        print_amounts(_amounts(accounts))
    if accounts and uplift:
        print_amounts(_market(system, accounts, uplift))
        print(f"These are the {_KIND_OF_PRICES}.")
        print("The uplift is what units lose by this schedule, against their own best reply to the prices.")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _span(values: Floats) -> str:
    return f"{values.min():z,.2f} to {values.max():z,.2f}"


def _losers(system: System, uplift: Uplift) -> dict[str, float]:
    """The greatest loss comes first."""
    names, lost = system.names, uplift.lost_eur
    return {names[at]: float(lost[at]) for at in np.argsort(-lost, kind="stable") if lost[at] > _NOISE_EUR}


def _costs(accounts: SystemAccounts, currency: str) -> list[Amount]:
    costs = {
        "Cost": accounts.cost_eur,
        "  Running": accounts.running_eur,
        "  Starts, stops": accounts.start_eur,
        "  Penalties": accounts.penalty_eur,
    }
    return [(label, f"{cost:z,.2f}", currency) for label, cost in costs.items()]


def _amounts(accounts: SystemAccounts) -> list[Amount]:
    amounts = [
        ("Demand", accounts.demand_mwh, "MWh"),
        ("  From units", accounts.energy_mwh, "MWh"),
        ("  Renewable", accounts.renewable_mwh, "MWh"),
        ("Curtailed", accounts.curtailed_mwh, "MWh"),
    ]
    rare = [
        ("Shortage", accounts.shortage_mwh, "MWh"),
        ("Surplus", accounts.surplus_mwh, "MWh"),
        ("Reserve missed", accounts.reserve_shortfall_mw_h, "MW h"),
        ("CO2 emitted", accounts.co2_t, "t"),
    ]
    shown = amounts + [each for each in rare if each[1] > 1e-4]
    return [
        *((label, f"{value:z,.1f}", unit) for label, value, unit in shown),
        ("Starts", f"{accounts.starts:,}", ""),
    ]


def _market(system: System, accounts: SystemAccounts, uplift: Uplift) -> list[Amount]:
    currency, prices, losers = system.origin.currency, uplift.prices, _losers(system, uplift)
    lines = [
        (label, f"{values.mean():z,.2f}", f"{currency}/{per} on average, from {_span(values)}")
        for label, values, per in (
            ("Price of power", prices.power_eur_per_mwh, "MWh"),
            ("Price of reserve", prices.reserve_eur_per_mw_h, "MW/h"),
        )
    ]
    share = f"{100 * uplift.total_eur / max(abs(accounts.cost_eur), 1):.3g} % of the cost"
    whom = f", to {_counted(len(losers), 'unit')}, most to {next(iter(losers))}" if losers else ""
    return [*lines, ("Uplift", f"{uplift.total_eur:z,.2f}", f"{currency}, {share}{whom}")]
