"""What each cap allows, what the schedule uses of it, and what one more unit would earn."""

from collections.abc import Sequence
from itertools import groupby, zip_longest
from typing import Any

from ucbench.model.accounts import Accounts
from ucbench.model.problem import Problem

_UNITS = {"starts": "start", "hours": "h", "energy_mwh": "MWh", "fuel_mwh": "MWh", "co2_t": "t"}
_PERIODS = {"horizon": "horizon", "year": "%Y", "month": "%Y-%m", "week": "%G-W%V", "day": "%Y-%m-%d"}
_MOST_PERIODS = 13  # of one cap, in the text


def cap_facts(problem: Problem, accounts: Accounts | None, prices: Sequence[float]) -> list[dict[str, Any]]:
    """An entry for each sum and period. What is not known is None."""
    return [
        {
            "sum": period.cap.sum,
            "per": period.cap.per,
            "period": problem.time_at(period.first).strftime(_PERIODS[period.cap.per]),
            "from": problem.time_at(period.first).isoformat(),
            "to": problem.time_at(period.end).isoformat(),
            "allowed": period.cap.limit,
            "used": used,
            "price_eur": price,
        }
        for period, used, price in zip_longest(
            problem.cap_periods, accounts.caps_used if accounts else (), prices
        )
    ]


def cap_table(problem: Problem, accounts: Accounts, prices: Sequence[float]) -> list[str]:
    """Of a cap with many periods, those are shown in which it binds most."""
    heading = "One more would earn" if prices else ""
    lines = [f"{'Cap':<12}{'Period':<11}{'Allowed':>14}{'Used':>14}  {heading}".rstrip()]
    facts = cap_facts(problem, accounts, prices)
    for _, group in groupby(facts, key=lambda each: (each["sum"], each["per"], each["allowed"])):
        periods = list(group)
        tightest = sorted(periods, key=lambda each: (-(each["price_eur"] or 0), -each["used"]))[
            :_MOST_PERIODS
        ]
        lines += [_row(each, problem.origin.currency) for each in periods if each in tightest]
        if hidden := len(periods) - len(tightest):
            lines.append(f"{'':<12}and {hidden:,} more, in which it binds no harder; --json lists all")
    return lines


def _row(fact: dict[str, Any], currency: str) -> str:
    digits = 0 if fact["sum"] == "starts" and fact["allowed"].is_integer() else 2
    amounts = "".join(f"{fact[key]:>z14,.{digits}f}" for key in ("allowed", "used"))
    price = (
        "" if fact["price_eur"] is None else f"{fact['price_eur']:>z12,.2f} {currency}/{_UNITS[fact['sum']]}"
    )
    return f"{fact['sum']:<12}{fact['period']:<11}{amounts}  {price}".rstrip()
