"""Ways to find good schedules early. They prove nothing, and add what they find to the findings."""

import math
from dataclasses import replace

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.solvers import terms
from ucbench.solvers.unit.caps.branching import MixedPieces
from ucbench.solvers.unit.caps.decisions import Decision
from ucbench.solvers.unit.caps.findings import PROVEN_EUR, Findings
from ucbench.solvers.unit.caps.pricing import priced
from ucbench.solvers.unit.caps.relaxation import Branch, Relaxation
from ucbench.solvers.unit.caps.splicing import splice
from ucbench.solvers.unit.caps.tally import ENERGY, FUEL, REVENUE, STARTS, STEPS

_DIVE_ROUNDS = 6
_WINDOWS = 96
_LEAST_DAYS = 3  # on which a daily cap binds; the search itself is quick for fewer


def _solve_at(findings: Findings, problem: Problem, prices: Floats) -> Ints | None:
    answer = findings.solve(priced(problem, findings.pieces.edges, findings.caps, prices))
    return None if answer.schedule is None else findings.add(answer.schedule)


def use_least(findings: Findings) -> None:
    """Solve at prices so high that the unit runs only where it must, which keeps most caps."""
    problem, caps = findings.problem, findings.caps
    # A price on CO2 that is captured would reward running.
    is_scarce = [each.cap.sum != "co2_t" or problem.co2_t_per_mwh > 0 for each in problem.cap_periods]
    _solve_at(
        findings, problem, caps.within_range(findings.high_prices[caps.column], problem.step_h) * is_scarce
    )


def slide_daily_window(findings: Findings, prices: Floats) -> None:
    """Let the unit run only in a window of each day that is as long as the daily caps allow, at any time.

    No price gives a run of just the allowed length where a longer one or none would earn more at that
    price, and such runs are most of a good schedule under a daily cap.
    """
    problem, caps = findings.problem, findings.caps
    daily = np.array([each.cap.per == "day" for each in problem.cap_periods]) & (caps.column != STARTS)
    if np.count_nonzero(prices[daily]) < _LEAST_DAYS:
        return
    day, full_load = 24 / problem.step_h, np.array([problem.unit.p_max_mw])
    a_step = np.ones(FUEL + 1)
    a_step[ENERGY:] = problem.step_h * np.append(full_load, terms.curve_heat(problem.unit.curve, full_load))
    a_step = np.maximum(a_step[caps.column[daily]], terms.SLACK_MW)
    length = float(np.min(caps.limit[daily] / a_step))
    firsts = np.arange(0, day, max(day / _WINDOWS, 1))
    # In several sweeps over the day, so that a time limit leaves windows all around the clock.
    for first in np.concatenate([firsts[sweep::8] for sweep in (0, 4, 2, 6, 1, 5, 3, 7)]):
        outside = (np.arange(problem.steps) - first) % day >= math.floor(length)
        om = problem.om_eur_per_h + outside * findings.high_prices[STEPS] / problem.step_h
        path = _solve_at(findings, replace(problem, om_eur_per_h=om), prices * ~daily)
        if path is not None:
            # Starts, ramps and stops use less than full load, so the next window may be longer.
            spare = (caps.limit - caps.used(findings.pieces.totals[path]))[daily] / a_step
            length += float(np.clip(np.quantile(spare, 0.1), -length / 4, length / 4))


def splice_pieces(findings: Findings, prices: Floats) -> Ints | None:
    """The path of the best splice."""
    pieces, high = findings.pieces, 16 * findings.high_prices[findings.caps.column]
    found = [splice(findings.problem, pieces, findings.caps, prices, high, each) for each in (False, True)]
    paths = [findings.add(schedule) for schedule in found if schedule]
    return max(paths, key=lambda path: float(pieces.totals[path, REVENUE].sum()), default=None)


def dive(findings: Findings, branch: Branch, mixed: MixedPieces | None) -> None:
    """Decide a step in every section at once, as the mix leans, and find the new mix; a few times over.

    Where many periods each have a cap, a search that splits at one step at a time would never get so deep.
    """
    for _ in range(_DIVE_ROUNDS):
        path = mixed.heaviest_path() if mixed else None
        if not mixed or path is None or (decision := mixed.rounding(path)) is None:
            return
        branch = branch._replace(bound=math.inf, decisions=(*branch.decisions, decision))
        relaxation = Relaxation(findings, branch)
        relaxation.converge(findings.revenue + PROVEN_EUR, must_keep=False)
        mixed = relaxation.mixed_pieces()
        branch = branch._replace(prices=relaxation.prices, numbers=relaxation.numbers)


def dispatch(findings: Findings, path: Ints, prices: Floats) -> None:
    """Find the best powers for a path's states and offers, where a cap depends on the powers."""
    if findings.solver.on_grid or not (findings.caps.column >= ENERGY).any():
        return
    decisions = _commitment(findings.problem, findings.pieces.schedule(path))
    relaxation = Relaxation(findings, Branch(math.inf, decisions, (findings.caps,), prices, path))
    relaxation.converge(findings.revenue + PROVEN_EUR, must_keep=False)
    relaxation.mixed_pieces()


def _commitment(problem: Problem, schedule: Schedule) -> tuple[Decision, ...]:
    """Decisions that leave only the powers open, each within the straight part of the curve that it is on."""
    on, everywhere = schedule.state == State.ON, slice(None)
    low, high = np.zeros(problem.steps), np.full(problem.steps, math.inf)
    if not terms.has_concave_margin(problem):
        ends = np.array([0, *terms.curve_segments(problem.unit.curve)[0], math.inf])
        segment = np.searchsorted(ends[1:], schedule.power_mw - terms.SLACK_MW)
        low, high = ends[segment], np.maximum(ends[segment + 1], terms.SLACK_MW)
    high = np.where(on, high, np.where(schedule.state == State.OFF, 0, math.inf))
    offers = () if schedule.reserve_mw is None else schedule.reserve_mw
    return (
        Decision(everywhere, on, np.where(on, low, math.inf), high),
        *(Decision(everywhere, product=product, offer_mw=amounts) for product, amounts in enumerate(offers)),
    )
