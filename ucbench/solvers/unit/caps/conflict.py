"""Says why no schedule keeps the caps and minimums."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.caps import Cap, Minimum
from ucbench.model.problem import Floats, Problem
from ucbench.solvers import terms
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.pricing import proves_infeasible, without_money
from ucbench.solvers.unit.caps.rows import Period, periods_of
from ucbench.solvers.unit.oracle import LimitReached

_MOST_NAMED = 3


def explain_conflict(findings: Findings, proof: Floats | None) -> str:
    """Names the caps and minimums, and the rule that forces the unit past them.

    `proof` has prices that show them to be impossible, unless it took branches to show that. With it, the
    blame is narrowed to one of them where one is enough, and to the first must-run that is too much.
    """
    problem, rows, periods = findings.problem, findings.rows, periods_of(findings.problem)
    for period in periods:
        if period.limit < 0 and (period.quota.sum != "co2_t" or problem.co2_t_per_mwh >= 0):
            return f"{_place(problem, 0)}: used: {period.quota.used:.10g} is already above {_quota(period)}"
    forced, free = (
        np.flatnonzero(~np.broadcast_to(terms.may_be_off(problem), problem.steps)),
        without_money(problem),
    )
    if proof is None:
        return _sentence(problem, forced, [periods[row] for row in np.flatnonzero(rows.is_firm)], False)

    def is_impossible(prices: Floats, count: int = len(forced)) -> bool:
        """With the first `count` of the forced steps alone."""
        is_kept, chp = np.isin(np.arange(problem.steps), forced[:count]), free.chp
        if chp and chp.must_supply:
            chp = replace(chp, demand_mw=chp.demand_mw * is_kept)
        fewer = replace(free, must_run=is_kept, chp=chp)
        return proves_infeasible(findings.oracle, fewer, findings.columns.edges, rows, prices)

    weights = proof * rows.is_firm
    with suppress(LimitReached):
        alone = (1.0 * (np.arange(len(proof)) == row) for row in np.flatnonzero(weights)[:_MOST_NAMED])
        weights = next(filter(is_impossible, alone), weights)
        forced = forced[
            : bisect_left(range(len(forced)), True, key=lambda count: is_impossible(weights, count))
        ]
    return _sentence(problem, forced, [periods[row] for row in np.flatnonzero(weights)], True)


def _sentence(problem: Problem, forced: Ints, periods: list[Period], with_times: bool) -> str:
    names = list(dict.fromkeys(_quota(each) + _beginning(problem, each) * with_times for each in periods))
    others = [f"{len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
    named, kinds = " and ".join(names[:_MOST_NAMED] + others), {type(each.quota) for each in periods}
    if len(forced) and Cap in kinds:
        step = int(forced[-1])
        earlier = f" here and in {len(forced) - 1} of the steps before" * (len(forced) > 1)
        duty = (
            "must run: the unit must be on"
            if problem.must_run[step]
            else "district heat: the plant must supply it"
        )
        cause = f"{duty}{earlier}, but no schedule does that and keeps"
    elif Minimum in kinds:
        step, cause = min(each.first for each in periods), "minimum: no schedule keeps"
    else:
        step, state = 0, problem.initial.state.name.lower()
        cause = f"initial state: the unit is {state}, and cannot be off soon enough to keep"
    return f"{_place(problem, step)}: {cause} {named}"


def _quota(period: Period) -> str:
    quota = period.quota
    return f"the {type(quota).__name__.lower()} {quota.sum} = {quota.limit:.10g} per {quota.per}"


def _beginning(problem: Problem, period: Period) -> str:
    return "" if period.end - period.first == problem.steps else f" (from {_time(problem, period.first)})"


def _place(problem: Problem, step: int) -> str:
    return f"{_time(problem, step)} (step {step})"


def _time(problem: Problem, step: int) -> str:
    return problem.time_at(step).isoformat(timespec="minutes")
