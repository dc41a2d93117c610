"""Many windows in one compiled call, where `dp` or `dpsp` needs neither reserves nor caps carried on."""

import numpy as np

from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.model.windows import Windows
from ucbench.solvers.terms import has_concave_margin
from ucbench.valuation.rolling import seams
from ucbench.valuation.rolling.forecasts import Forecast, Outlook, as_seen

# The steps of one call, which bound the memory. After a dead end the next may be near, so calls begin small.
MOST_STEPS, FEWEST_STEPS = 2**19, 2**11


def covers(problem: Problem) -> bool:
    return not (problem.reserves or problem.caps) and has_concave_margin(problem)


def decide_windows(
    problem: Problem, windows: Windows, forecast: Forecast, predict: bool, decided: Schedule
) -> int:
    """Write the windows' periods into `decided`. Returns how many had a schedule before one had none."""
    from ucbench.solvers.unit.convex.solver import solve_windows

    first, initial = seams.entry(problem, decided, int(windows.first[0]))
    windows.first[0] = first

    def lay_out() -> tuple[Outlook, Problem]:
        outlook = Outlook(problem, windows)
        return outlook, as_seen(problem, outlook, Forecast(forecast.rule), initial)

    # Every scenario begins with the same windows, and differs only in its prices of power.
    key = Outlook, forecast.rule, *(steps.tobytes() for steps in windows)
    outlook, seen = problem.prepared(key, lay_out) if first == 0 and initial is problem.initial else lay_out()
    prices = forecast.power_prices(problem.price_eur_per_mwh, outlook)
    prices.setflags(write=False)
    state, power, solved = solve_windows(
        seen.with_prices(prices), outlook.edges, windows.known - windows.first, predict
    )
    count = int(windows.known[solved - 1]) - first if solved else 0
    decided.state[first : first + count], decided.power_mw[first : first + count] = (
        state[:count],
        power[:count],
    )
    return solved


def within(windows: Windows, index: int, steps: int) -> Windows:
    """The windows from this one on that have about so many steps together, and at least this one."""
    lengths = (windows.end - windows.first)[index : index + steps]
    return windows.part(index, index + 1 + int(np.searchsorted(np.cumsum(lengths), steps)))
