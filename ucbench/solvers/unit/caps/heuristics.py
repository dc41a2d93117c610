"""Ways to find good schedules early. They prove nothing, and add what they find to the findings."""

import math

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.solvers import terms
from ucbench.solvers.unit.caps.branching import FractionalSchedule, may_want_fuel
from ucbench.solvers.unit.caps.decisions import Decision, is_running, no_bars
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.pricing import priced
from ucbench.solvers.unit.caps.relaxation import Branch, Relaxation
from ucbench.solvers.unit.caps.splicing import splice
from ucbench.solvers.unit.oracle import PROVEN_EUR
from ucbench.solvers.unit.tally import ENERGY

_DIVE_ROUNDS = 6


def use_least(findings: Findings) -> None:
    """Solve at prices so high that the unit runs only where it must, which keeps most caps."""
    problem, rows = findings.problem, findings.rows
    if (prices := rows.within_range(findings.high_prices[rows.sum], problem.step_h) * rows.is_cap).any():
        answer = findings.solve(priced(problem, findings.columns.edges, rows, prices))
        if answer.schedule is not None:
            findings.add(answer.schedule)


def splice_columns(findings: Findings, prices: Floats) -> Ints | None:
    """The path of the best splice."""
    columns, rows = findings.columns, findings.rows
    high, coldest = 16 * findings.high_prices[rows.sum], findings.tallier.coldest
    found = [splice(findings.problem, columns, rows, prices, high, coldest, each) for each in (False, True)]
    paths = [findings.add(schedule) for schedule in found if schedule]
    return max(paths, key=lambda path: rows.revenue(columns.totals[path]), default=None)


def dive(findings: Findings, branch: Branch, fractional: FractionalSchedule | None) -> None:
    """Decide a step in every section at once, as the master leans, and solve again; a few times over.

    Where many periods each have a cap, a search that splits at one step at a time would never get so deep.
    """
    for _ in range(_DIVE_ROUNDS):
        path = fractional.heaviest_path() if fractional else None
        if not fractional or path is None or (decision := fractional.rounding(path)) is None:
            return
        branch = branch._replace(bound=math.inf, decisions=(*branch.decisions, decision))
        relaxation = Relaxation(findings, branch)
        relaxation.converge(findings.revenue + PROVEN_EUR, must_keep=False)
        fractional = relaxation.fractional_schedule()
        branch = branch._replace(prices=relaxation.prices, numbers=relaxation.numbers)


def follow(findings: Findings, commitment: Decision, prices: Floats) -> None:
    """Find the best schedule with about this commitment, which a relaxation has chosen."""
    within = commitment._replace(runs=False)  # in case a rule that it left out bars one of the runs
    for decision in (commitment, within):
        branch = Branch(math.inf, (decision,), (findings.rows,), prices, np.arange(len(findings.columns)))
        relaxation = Relaxation(findings, branch)
        relaxation.converge(findings.revenue + PROVEN_EUR, must_keep=False)
        if relaxation.bound > -math.inf:
            break
    fractional = relaxation.fractional_schedule()
    if findings.problem.unit.switches:  # the commitment leaves the modes open
        dive(findings, branch._replace(prices=relaxation.prices, numbers=relaxation.numbers), fractional)
    may_gain = relaxation.bound > findings.revenue + PROVEN_EUR
    if may_gain and (path := splice_columns(findings, relaxation.prices)) is not None:
        dispatch(findings, path, relaxation.prices)


def dispatch(findings: Findings, path: Ints, prices: Floats) -> None:
    """Find the best loads for a path's states, modes and offers, where a row depends on the loads."""
    if findings.on_grid or not (findings.rows.sum >= ENERGY).any():
        return
    columns = findings.columns
    decisions = _commitment(findings.problem, columns.schedule(path), columns.by_step(columns.loads(path)))
    relaxation = Relaxation(findings, Branch(math.inf, decisions, (findings.rows,), prices, path))
    relaxation.converge(findings.revenue + PROVEN_EUR, must_keep=False)
    relaxation.fractional_schedule()


def _commitment(problem: Problem, schedule: Schedule, load: Floats) -> tuple[Decision, ...]:
    """Decisions that leave only the loads open, each within the straight part of the curve that it is on."""
    on, everywhere = schedule.state == State.ON, slice(None)
    modes = np.zeros(problem.steps) if schedule.mode is None else schedule.mode
    low = np.where(is_running(schedule.state), 0, math.inf)
    high, barred = np.where(schedule.state == State.OFF, 0, math.inf), no_bars(problem, problem.steps)
    for number, mode in enumerate(problem.unit.all_modes):
        if may_want_fuel(problem) or not terms.is_convex(mode.curve):
            ends = np.array([0, *terms.curve_segments(mode.curve)[0], math.inf])
            (steps,) = np.nonzero(on & (modes == number))
            segment = np.searchsorted(ends[1:], load[steps] - terms.SLACK_MW)
            low[steps], high[steps] = ends[segment], np.maximum(ends[segment + 1], terms.SLACK_MW)
        barred[State.ON, number : number + 1] = ~on | (modes != number)
    offers = () if schedule.reserve_mw is None else schedule.reserve_mw
    return (
        Decision(everywhere, is_running(schedule.state), low, high, barred=barred),
        *(Decision(everywhere, product=product, offer_mw=amounts) for product, amounts in enumerate(offers)),
    )
