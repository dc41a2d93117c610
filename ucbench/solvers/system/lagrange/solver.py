"""The ways into the decomposition."""

from contextlib import closing, suppress

import numpy as np

from ucbench.model.series import Floats
from ucbench.model.status import Status
from ucbench.model.system.problem import Prices, System
from ucbench.solvers.answer import Options
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.matrix import BackendError
from ucbench.solvers.system.lagrange.fleet import Fleet
from ucbench.solvers.system.lagrange.search import Search
from ucbench.solvers.system.solution import SystemAnswer
from ucbench.solvers.system.standing import Standing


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
        prove: Without it the search ends with a good schedule, and raises the bound no further than prices
        can. threads: By default one for each core. The answer does not depend on it.
    """
    standing, deadline, stopped = Standing(options.gap), Deadline(options.time_limit), False
    with closing(Fleet(system, threads)) as fleet:
        search = Search(system, fleet, standing, deadline)
        try:
            search.run(start, prove)
        except OutOfTime:
            stopped = True
        except BackendError as error:
            if search.schedule is None:
                return SystemAnswer(Status.ERROR, reason=str(error))
    if search.infeasible:
        return SystemAnswer(Status.INFEASIBLE, counters=search.counters)
    prices = search.best and fleet.coupling.hourly(search.best.price)
    return standing.answer(search.schedule, stopped, counters=search.counters, prices=prices)


def find_prices(system: System, options: Options) -> Prices:
    """The prices of the best bound, to well within the gap, or the best that the time allows."""
    with closing(Fleet(system)) as fleet:
        search = Search(system, fleet, Standing(options.gap), Deadline(options.time_limit))
        with suppress(OutOfTime):
            search.find_prices(None)
    return fleet.coupling.hourly(search.best.price if search.best else search.first_price)


def bound_at(system: System, prices: Prices) -> tuple[float, Floats]:
    """The lower bound on the cost that these prices give, and the most that each unit can earn at them.

    A price beyond a penalty, or of reserve that is not needed, is first moved to where it gives a true bound.
    """
    with closing(Fleet(system)) as fleet:
        price = fleet.coupling.by_row(prices)
        values = fleet.reply(price, None, fleet.everyone)
    return fleet.coupling.payment(price) + float(values.sum()), np.negative(values)
