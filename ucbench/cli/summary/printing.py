"""The whole summary of a plant: the problem, the outcome, the accounts, the months and the caps."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ucbench.cli.output import printable
from ucbench.cli.summary.caps import quota_facts, quota_tables
from ucbench.cli.summary.curve import curve_facts, curve_lines
from ucbench.cli.summary.layout import Amount, Line, horizon_line, print_amounts, print_lines
from ucbench.model.accounts import Accounts
from ucbench.model.period_accounts import period_accounts
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule

_DAYS_FOR_MONTHS, _DAYS_FOR_YEARS = 59, 740
_BY_PERIOD = {
    "margin_eur": "Margin ({})",
    "energy_mwh": "Energy (MWh)",
    "fuel_mwh": "Fuel (MWh)",
    "hours": "Hours",
    "starts": "Starts",
}


def print_json(
    problem: Problem, accounts: Accounts | None, outcome: dict[str, Any], cap_prices: Sequence[float] = ()
) -> None:
    origin = problem.origin
    caps, minimums = quota_facts(problem, accounts, cap_prices)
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
        "caps": caps,
        "minimums": minimums,
        "overrides": origin.overrides,
        "notices": origin.notices,
    }
    print(json.dumps(facts | outcome, indent=2))


def print_text(
    problem: Problem,
    accounts: Accounts | None,
    outcome: list[Line],
    cap_prices: Sequence[float] = (),
    schedule: Schedule | None = None,
) -> None:
    origin = problem.origin
    prices = origin.prices_path + (" (synthetic, not market data)" if origin.synthetic else "")
    print_lines(
        [
            ("Unit", problem.unit.name),
            *curve_lines(problem),
            ("Prices", prices),
            horizon_line(problem),
            *outcome,
        ]
    )
    if not accounts:
        return
    print_amounts(_money(problem, accounts))
    print_amounts(_amounts(problem, accounts))
    for table in (_periods(problem, schedule), *quota_tables(problem, accounts, cap_prices)):
        if table:
            print("", *map(printable, table), sep="\n")


def _money(problem: Problem, accounts: Accounts) -> list[Amount]:
    def under(rule: str, label: str, amount: float) -> list[tuple[str, float, str]]:
        return [(label, amount, "")] * (rule in problem.rules)

    money = [
        ("Margin", accounts.revenue_eur, ""),
        ("  Sales", accounts.sales_eur, ""),
        *(("  Reserve", earned, f" ({name})") for name, earned in accounts.reserves_eur.items()),
        *under("chp", "  District heat", accounts.chp_eur),
        ("  Fuel", -accounts.fuel_eur, ""),
        ("  CO2", -accounts.co2_eur, ""),
        ("  Markup", -accounts.markup_eur, ""),
        ("  O&M", -accounts.om_eur, ""),
        ("  Starts", -accounts.start_eur, ""),
        ("  Stops", -accounts.stop_eur, ""),
        *under("modes", "  Transitions", -accounts.switch_eur),
        *under("ramping", "  Ramping", -accounts.ramp_eur),
        *under("minimums", "  Shortfall", -accounts.shortfall_eur),
    ]
    return [(label, f"{value:z,.2f}", problem.origin.currency + note) for label, value, note in money]


def _amounts(problem: Problem, accounts: Accounts) -> list[Amount]:
    def parts(amounts: dict[str, Any], form: str = "{:,} {}") -> str:
        listed = ", ".join(form.format(amount, name) for name, amount in amounts.items())
        return f"({listed})" if len(amounts) > 1 else ""

    amounts = [
        ("Energy", f"{accounts.energy_mwh:z,.1f}", "MWh"),
        *[("Heat delivered", f"{accounts.chp_mwh:z,.1f}", "MWh")] * ("chp" in problem.rules),
        ("Fuel burnt", f"{accounts.fuel_mwh:z,.1f}", "MWh thermal"),
        ("CO2 emitted", f"{accounts.co2_t:z,.1f}", "t"),
        ("Operating hours", f"{accounts.hours:z,.1f}", f"h {parts(accounts.mode_hours, '{:,.1f} on in {}')}"),
        ("Full-load hours", f"{accounts.full_load_hours:z,.1f}", "h"),
        ("Starts", f"{sum(accounts.starts.values()):,}", parts(accounts.starts)),
    ]
    if problem.unit.modes:
        amounts += [(f"  into {name[:9]}", f"{count:,}", "") for name, count in accounts.mode_starts.items()]
        amounts.append(
            ("Transitions", f"{sum(accounts.switches.values()):,}", parts(accounts.switches, "{:,} from {}"))
        )
    return amounts


def _periods(problem: Problem, schedule: Schedule | None) -> list[str]:
    days = problem.steps * problem.step_h / 24
    if schedule is None or days < _DAYS_FOR_MONTHS:
        return []
    per = "month" if days < _DAYS_FOR_YEARS else "year"
    names, sums = period_accounts(problem, schedule, per)
    rows = [[per.capitalize(), *(each.format(problem.origin.currency) for each in _BY_PERIOD.values())]]
    rows += [[name, *(f"{sums[key][at]:z,.0f}" for key in _BY_PERIOD)] for at, name in enumerate(names)]
    return ["{:<9}{:>16}{:>15}{:>15}{:>8}{:>8}".format(*row) for row in rows]
