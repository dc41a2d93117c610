"""The whole summary: the problem, the outcome, the accounts and the caps."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ucbench.cli.output import printable
from ucbench.cli.summary.caps import cap_facts, cap_table
from ucbench.cli.summary.curve import curve_facts, curve_lines
from ucbench.model.accounts import Accounts
from ucbench.model.problem import Problem


def print_json(
    problem: Problem, accounts: Accounts | None, outcome: dict[str, Any], cap_prices: Sequence[float] = ()
) -> None:
    origin = problem.origin
    facts = {
        "revenue_eur": accounts.revenue_eur if accounts else None,
        "steps": problem.steps,
        "step_minutes": problem.step_minutes,
        "begin": problem.time_at(0).isoformat(),
        "unit": problem.unit.name,
        "prices": origin.prices_path,
        "synthetic": origin.synthetic,
        "currency": origin.currency,
        "curve": curve_facts(problem),
        "accounts": asdict(accounts) if accounts else None,
        "caps": cap_facts(problem, accounts, cap_prices),
        "overrides": origin.overrides,
        "notices": origin.notices,
    }
    print(json.dumps(facts | outcome, indent=2))


def print_text(
    problem: Problem,
    accounts: Accounts | None,
    outcome: list[tuple[str, str]],
    cap_prices: Sequence[float] = (),
) -> None:
    origin = problem.origin
    first, end = (problem.time_at(step).isoformat(" ", "minutes") for step in (0, problem.steps))
    lines = [
        ("Unit", problem.unit.name),
        *curve_lines(problem),
        ("Prices", origin.prices_path + (" (synthetic, not market data)" if origin.synthetic else "")),
        ("Horizon", f"{problem.steps} steps of {problem.step_minutes:g} minutes, {first} to {end}"),
        *outcome,
    ]
    for label, text in lines:
        print(f"{label:<10}{printable(text)}")
    if accounts:
        _print_accounts(accounts, origin.currency)
    if accounts and problem.caps:
        print("", *map(printable, cap_table(problem, accounts, cap_prices)), sep="\n")


def _print_accounts(accounts: Accounts, currency: str) -> None:
    money = [
        ("Revenue", accounts.revenue_eur, ""),
        ("  Sales", accounts.sales_eur, ""),
        *(("  Reserve", earned, f" ({name})") for name, earned in accounts.reserves_eur.items()),
        ("  Fuel", -accounts.fuel_eur, ""),
        ("  CO2", -accounts.co2_eur, ""),
        ("  Markup", -accounts.markup_eur, ""),
        ("  O&M", -accounts.om_eur, ""),
        ("  Starts", -accounts.start_eur, ""),
        ("  Stops", -accounts.stop_eur, ""),
    ]
    by_type = ", ".join(f"{count} {name}" for name, count in accounts.starts.items())
    amounts = [
        ("Energy", f"{accounts.energy_mwh:z,.1f}", "MWh"),
        ("Fuel burnt", f"{accounts.fuel_mwh:z,.1f}", "MWh thermal"),
        ("CO2 emitted", f"{accounts.co2_t:z,.1f}", "t"),
        ("Full-load hours", f"{accounts.full_load_hours:z,.1f}", "h"),
        ("Starts", f"{sum(accounts.starts.values()):,}", f"({by_type})" if len(accounts.starts) > 1 else ""),
    ]
    for block in ([(label, f"{value:z,.2f}", currency + note) for label, value, note in money], amounts):
        print()
        for label, value, unit in block:
            print(f"{label:<16}{value:>17} {printable(unit)}".rstrip())
