"""Runs the search, and says what it has shown."""

import math

from ucbench.model.status import Status
from ucbench.solvers.answer import Answer
from ucbench.solvers.unit.caps.conflict import explain_conflict
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.rows import periods_of, row_unit
from ucbench.solvers.unit.caps.search import Search
from ucbench.solvers.unit.oracle import LimitReached, verdict


def search_for_answer(findings: Findings, gap: float, uncapped: Answer) -> Answer:
    """`uncapped` is the answer without the caps and minimums."""
    assert uncapped.schedule is not None
    problem, limit = findings.problem, None
    findings.add(uncapped.schedule)
    search = Search(findings, gap, math.inf if uncapped.bound_eur is None else uncapped.bound_eur)
    try:
        search.run()
    except LimitReached as reached:
        limit = reached

    bound, counters = search.bound, {**findings.oracle.counters, "branches": search.branches}
    if bound == -math.inf:
        return Answer(Status.INFEASIBLE, reason=explain_conflict(findings, search.proof), counters=counters)
    status, reason = verdict(findings.revenue, bound, gap, limit)
    if findings.best is None:
        kept = " and ".join(name for name in ("caps", "minimums") if name in problem.rules)
        return Answer(status, None, bound, f"no schedule was found that keeps the {kept}: {reason}", counters)
    units = [row_unit(problem, period.quota) for period in periods_of(problem)]
    prices = tuple((search.prices / units + 0.0).tolist()) if search.has_prices else ()
    return Answer(status, findings.best, bound, reason, counters, cap_prices_eur=prices)
