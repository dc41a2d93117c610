"""The ways into the decomposition."""

from contextlib import closing, suppress

import numpy as np

from ucbench.model.series import Floats
from ucbench.model.status import Status
from ucbench.model.system.problem import Prices, System
from ucbench.model.system.validator import validate_system
from ucbench.solvers.answer import Options
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.matrix import BackendError
from ucbench.solvers.system.lagrange.exclusion import narrowed
from ucbench.solvers.system.lagrange.first_prices import merit_order
from ucbench.solvers.system.lagrange.fleet import Fleet
from ucbench.solvers.system.lagrange.search import Search
from ucbench.solvers.system.solution import SystemAnswer
from ucbench.solvers.system.standing import Standing
from ucbench.solvers.system.terms import Narrowing

_SHORTEST_WINDOW, _LONGEST_WINDOW = 36, 96  # steps
_MOST_STEPS_IN_A_MASTER = 384  # it then takes about 150 MB
_MOST_UNIT_STEPS_IN_A_MILP = 200_000  # beyond that it would take many gigabytes, and hardly end


def solve_lagrange(
    system: System,
    options: Options,
    start: Prices | None = None,
    *,
    prove: bool = True,
    threads: int | None = None,
) -> SystemAnswer:
    """Search until the gap is proven or the time is up.

    Args:
        start: Prices to begin with, in place of the merit order's.
        prove: Without it the search ends with a good schedule, and with the bound that prices give.
        threads: By default one for each core. The answer does not depend on it.
    """
    standing, deadline = Standing(options.gap), Deadline(options.time_limit)
    try:
        if system.steps > 2 * _window(system):
            _roll(system, options, standing)
            deadline.check()
        narrowing = None
        if _is_open(standing, prove) and _fits_master(system):
            narrowing = _decompose(system, standing, deadline, start or standing.prices, prove, threads)
        if _needs_milp(system, standing, prove):
            from ucbench.solvers.system.milp.search import search_by_milp

            search_by_milp(system, standing, deadline, narrowing=narrowing)
    except OutOfTime:
        return standing.answer(out_of_time=True)
    except BackendError as error:
        if standing.schedule is None:
            return SystemAnswer(Status.ERROR, reason=str(error))
    return standing.answer()


def _window(system: System) -> int:
    """The steps of a rolling window: two days, if the master is quick for so many."""
    steps = min(round(48 / system.step_h), 2 * len(system.units))
    return min(max(steps, _SHORTEST_WINDOW), _LONGEST_WINDOW)


def _fits_master(system: System) -> bool:
    """It has two rows a step, and a round brings it only a column for each unit."""
    return system.steps <= min(max(4 * len(system.units), 2 * _SHORTEST_WINDOW), _MOST_STEPS_IN_A_MASTER)


def _is_open(standing: Standing, prove: bool) -> bool:
    return not standing.infeasible and (standing.schedule is None or (prove and not standing.is_proven))


def _needs_milp(system: System, standing: Standing, prove: bool) -> bool:
    return _is_open(standing, prove) and len(system.units) * system.steps <= _MOST_UNIT_STEPS_IN_A_MILP


def _decompose(
    system: System,
    standing: Standing,
    deadline: Deadline,
    start: Prices | None,
    prove: bool,
    threads: int | None,
) -> Narrowing | None:
    """Returns what the prices leave open, where a MILP is to go on from a schedule."""
    with closing(Fleet(system, threads)) as fleet:
        search = Search(system, fleet, standing, deadline)
        try:
            search.run(start, prove)
        finally:
            for name, count in search.counters.items():
                standing.counters[name] = standing.counters.get(name, 0) + count
        if search.best and standing.schedule and _needs_milp(system, standing, prove):
            return narrowed(fleet, search.best, standing.schedule, standing.sufficient_bound, deadline)
    return None


def _roll(system: System, options: Options, standing: Standing) -> None:
    """A schedule and prices for a horizon on which a dive would take long."""
    from ucbench.solvers.system.rolling import solve_rolling

    look_ahead = _window(system) // 2
    answer = solve_rolling(system, "lagrange", options, look_ahead, look_ahead)
    standing.infeasible = answer.status == Status.INFEASIBLE
    standing.counters, standing.prices = answer.counters, answer.prices
    accounts = answer.schedule and validate_system(system, answer.schedule).accounts
    if answer.schedule and accounts:
        standing.offer(answer.schedule, accounts.cost_eur)
    if answer.bound_eur is not None:
        standing.note(answer.bound_eur)


def find_prices(system: System, options: Options) -> Prices:
    """The prices of the best bound that the time allows.

    For a long horizon they are those of rolling windows.
    """
    standing = Standing(options.gap)
    if not _fits_master(system):
        _roll(system, options, standing)
    else:
        with closing(Fleet(system)) as fleet, suppress(OutOfTime):
            Search(system, fleet, standing, Deadline(options.time_limit)).find_prices(None)
    if standing.prices is not None:
        return standing.prices
    with closing(Fleet(system)) as fleet:
        return fleet.coupling.hourly(merit_order(fleet)[0])


def bound_at(system: System, prices: Prices) -> tuple[float, Floats]:
    """The lower bound on the cost that these prices give, and the most that each unit can earn at them.

    A price beyond a penalty, or of reserve that is not needed, is first moved to where it gives a true bound.
    """
    with closing(Fleet(system)) as fleet:
        price = fleet.coupling.by_row(prices)
        values = fleet.reply(price, None, fleet.everyone)
    return fleet.coupling.payment(price) + float(values.sum()), np.negative(values)
