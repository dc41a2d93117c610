"""What each cap allows and each minimum asks, what the schedule uses, and what one more unit would earn."""

from collections.abc import Sequence
from itertools import groupby, zip_longest
from typing import Any

from ucbench.model.accounts import Accounts
from ucbench.model.caps import CapPeriod, MinimumPeriod
from ucbench.model.period_accounts import period_name
from ucbench.model.problem import Problem

Facts = list[dict[str, Any]]

_UNITS = {"starts": "start", "hours": "h", "energy_mwh": "MWh", "fuel_mwh": "MWh", "co2_t": "t"}
_MOST_PERIODS = 13  # of one cap, in the text


def quota_facts(problem: Problem, accounts: Accounts | None, prices: Sequence[float]) -> tuple[Facts, Facts]:
    """For caps and for minimums, an entry for each sum and period. What is not known is None.

    `prices` has those of the caps, and then those of the minimums.
    """
    used = (*accounts.caps_used, *accounts.minimums_used) if accounts else ()
    periods: list[CapPeriod | MinimumPeriod] = [*problem.cap_periods, *problem.minimum_periods]
    facts = [_facts(problem, *each) for each in zip_longest(periods, used, prices)]
    return facts[: len(problem.cap_periods)], facts[len(problem.cap_periods) :]


def _facts(
    problem: Problem, period: CapPeriod | MinimumPeriod, used: float | None, price: float | None
) -> dict[str, Any]:
    quota = period.cap if isinstance(period, CapPeriod) else period.minimum
    return {
        "sum": quota.sum,
        "per": quota.per,
        "period": period_name(problem, period.first, quota.per, quota.day_begins_h),
        "from": problem.time_at(period.first).isoformat(),
        "to": problem.time_at(period.end).isoformat(),
        "allowed" if isinstance(period, CapPeriod) else "owed": quota.limit,
        "used_before": period.used,
        "used": used,
        "price_eur": price,
    }


def quota_tables(problem: Problem, accounts: Accounts, prices: Sequence[float]) -> list[list[str]]:
    caps, minimums = quota_facts(problem, accounts, prices)
    return [
        _table(*each, problem.origin.currency)
        for each in (("Cap", "allowed", caps), ("Minimum", "owed", minimums))
    ]


def _table(kind: str, limit: str, facts: Facts, currency: str) -> list[str]:
    """Of one with many periods, those are shown in which it binds most."""
    if not facts:
        return []
    keys = [limit, *["used_before"] * any(each["used_before"] for each in facts), "used"]
    headings = "".join(f"{key.replace('_', ' ').capitalize():>14}" for key in keys)
    price = "One more would earn" * (facts[0]["price_eur"] is not None)
    lines = [f"{kind:<12}{'Period':<11}{headings}  {price}".rstrip()]
    sign = -1 if limit == "allowed" else 1
    for _, group in groupby(facts, key=lambda each: (each["sum"], each["per"], each[limit])):
        periods = list(group)
        ranked = sorted(periods, key=lambda each: (sign * (each["price_eur"] or 0), sign * each["used"]))
        lines += [_row(each, keys, currency) for each in periods if each in ranked[:_MOST_PERIODS]]
        if hidden := len(ranked[_MOST_PERIODS:]):
            lines.append(f"{'':<12}and {hidden:,} more, in which it binds no harder; --json lists all")
    return lines


def _row(fact: dict[str, Any], keys: list[str], currency: str) -> str:
    digits = 0 if fact["sum"] == "starts" and fact[keys[0]].is_integer() else 2
    amounts = "".join(f"{fact[key]:>z14,.{digits}f}" for key in keys)
    price = (
        "" if fact["price_eur"] is None else f"{fact['price_eur']:>z12,.2f} {currency}/{_UNITS[fact['sum']]}"
    )
    return f"{fact['sum']:<12}{fact['period']:<11}{amounts}  {price}".rstrip()
