"""Judges the paper's claims from one unit's cells, by rules that are fixed before any data is seen."""

from dataclasses import dataclass, replace

from ucbench.bench.gate.ranks import p_greater
from ucbench.bench.records.record import LIMITS, Cell
from ucbench.model.status import Status
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.single_unit.fits import LEAST_POINTS, longer_points, power_law, timed_points
from ucbench.report.view import DPS, MILPS, SOLVED, View, grouped, percent_below, solved_time
from ucbench.solvers.registry import CLASSIC_DP, PAPER_MILP, WITH_PREDICTION, WITHOUT_PREDICTION

# Caches alone bend a linear method's times by about this much.
LINEAR_UP_TO = 1.15
_FIXED_COST_BELOW = 0.5  # every method reads every step, so a lower exponent measures something else
AGREE_WITHIN_PERCENT = 2.0  # the gap to which the paper solves its MILP
_ALPHA = 0.05  # three samples a side can reach it

_VERDICTS = {True: "holds", False: "does not hold", None: "not enough data"}


@dataclass(frozen=True)
class Judgement:
    holds: bool | None  # nothing where the data cannot tell
    evidence: str


def claims_table(view: View) -> Table:
    judged = [
        ("DP time is linear", name, linear(view, name)) for name in view.among(DPS) or [WITH_PREDICTION]
    ]
    # The claim is about the paper's own formulation, so that comes first.
    for name in sorted(view.among(MILPS), key=lambda name: name != PAPER_MILP) or MILPS[:1]:
        growth = linear(view, name)
        opposite = Judgement(None if growth.holds is None else not growth.holds, growth.evidence)
        judged.append(("MILP time is not linear", name, opposite))
    judged += [
        ("Prediction halves the time", f"{WITH_PREDICTION} against {n}", halves(view, n))
        for n in (CLASSIC_DP, WITHOUT_PREDICTION)
    ]
    judged.append(("The revenues agree", "all", revenues_agree(view)))
    rows: list[list[Value]] = [
        [claim, of, _VERDICTS[each.holds], each.evidence] for claim, of, each in judged
    ]
    columns = [Column(title) for title in ("Claim", "Solver", "Verdict", "Evidence")]
    note = (
        f"Linear means a growth exponent of at most {LINEAR_UP_TO} over the longer horizons, its 90 % margin "
        f"included. Revenues agree within {AGREE_WITHIN_PERCENT:g} % of the best. The paper measures "
        f"prediction against {CLASSIC_DP}; {WITHOUT_PREDICTION} differs from {WITH_PREDICTION} in "
        "prediction alone. Times are without any wait for a free core."
    )
    milps = (
        f"The paper's claim on the MILP is about its own formulation, {PAPER_MILP}"
        + ("" if PAPER_MILP in view.solvers else ", which the command ucbench paper runs")
        + "; the other MILPs here are stronger ones."
    )
    return view.table("claims", "The paper's claims, judged from this run", columns, rows, note, milps)


def linear(view: View, solver: str) -> Judgement:
    points = timed_points(view.growth_series(solver))
    longer = longer_points(points)
    fit = power_law(longer)
    if fit is None:
        holds, evidence = (
            None,
            f"{wording.counted(len(points), 'horizon')} finished; a fit needs {LEAST_POINTS}",
        )
    else:
        span = f"from {longer[0][0]:,} to {longer[-1][0]:,} steps"
        evidence = f"exponent {fit.slope:.2f} ± {fit.margin:.2f} {span}, R² {fit.r_squared:.3f}"
        holds = None if abs(fit.slope - LINEAR_UP_TO) < fit.margin else fit.slope <= LINEAR_UP_TO
    if overrun := _overrun(view, solver):
        return Judgement(False, f"{evidence}; {overrun}")
    if fit and fit.slope < _FIXED_COST_BELOW:
        return Judgement(None, f"{evidence}; a call's fixed cost hides the growth")
    stopped = sum(cell.status in LIMITS for cell in view.growth_series(solver))
    if stopped:
        # The cells that finished are the lucky ones. They can show fast growth, but cannot rule it out.
        return Judgement(holds and None, f"{evidence}; {wording.counted(stopped, 'horizon')} hit a limit")
    return Judgement(holds, evidence)


def _overrun(view: View, solver: str) -> str:
    """A time limit is evidence too, where linear growth from the horizons before would stay far below it."""
    limit_s = view.record.options.get("time_limit")
    cells = view.growth_series(solver)
    # A limit is on the clock, so these times keep their wait for a core, and the limit loses its own.
    times = [(c.steps, time) for c in cells if (time := solved_time(c)) and c.revenue_eur is not None]
    for cell in cells:
        shorter = [point for point in times if point[0] < cell.steps][-LEAST_POINTS:]
        if cell.status == Status.TIME_LIMIT and limit_s and shorter:
            expected_s = max(seconds * (cell.steps / steps) ** LINEAR_UP_TO for steps, seconds in shorter)
            if 2 * expected_s < limit_s - sum(each.queued_s or 0.0 for each in cell.samples):
                return (
                    f"{cell.steps:,} steps hit the limit of {limit_s:g} s, where linear growth "
                    f"would take {wording.duration(expected_s)} at most"
                )
    return ""


def halves(view: View, baseline: str) -> Judgement:
    """Judged at the longest horizon that both finished, from all of their samples there."""
    theirs = {cell.steps: cell for cell in view.series(baseline) if solved_time(cell)}
    pairs = [
        (c, theirs[c.steps]) for c in view.series(WITH_PREDICTION) if solved_time(c) and c.steps in theirs
    ]
    if not pairs:
        return Judgement(None, f"no horizon that both {WITH_PREDICTION} and {baseline} finished")
    ours, other = (_with_extra_samples(view, cell) for cell in pairs[-1])
    speed_up = (other.net_time_s or 0.0) / (ours.net_time_s or 1.0)
    evidence = f"{wording.figure(speed_up)} times as fast at {ours.steps:,} steps"
    doubled = [2 * time for time in ours.net_times_s]
    p_value = min(p_greater(other.net_times_s, doubled), p_greater(doubled, other.net_times_s))
    # Within a factor of two of the claim, noise could decide, so a rank test must agree.
    if 1 < speed_up < 4 and p_value > _ALPHA:
        return Judgement(None, f"{evidence}; the samples are too few or too noisy to tell that from 2")
    return Judgement(speed_up >= 2, evidence)


def _with_extra_samples(view: View, cell: Cell) -> Cell:
    extra = [
        each for each in view.extra_series(cell.solver) if each.steps == cell.steps and solved_time(each)
    ]
    return replace(cell, samples=[sample for each in (cell, *extra) for sample in each.samples])


def revenues_agree(view: View) -> Judgement:
    finished = [c for c in view.cells if c.solver in MILPS + DPS and c.status in SOLVED]
    losses: list[tuple[float, str, int]] = []
    for steps, cells in grouped(finished, lambda cell: cell.steps).items():
        earned = {cell.solver: cell.revenue_eur for cell in cells if cell.revenue_eur is not None}
        # dp and dpsp share their code, and all agree that an idle unit earns nothing.
        if len(earned) > 1 and set(earned) != {WITH_PREDICTION, WITHOUT_PREDICTION} and any(earned.values()):
            for solver, revenue in earned.items():
                loss = percent_below(revenue, max(earned.values()))
                losses.append((100.0 if loss is None else loss, solver, steps))
    if not losses:
        return Judgement(None, "no horizon with a revenue other than zero from two methods")
    loss, solver, steps = max(losses)
    horizons = wording.counted(len({each[2] for each in losses}), "horizon")
    worst = f"at worst {solver}, {wording.figure(loss)} % below the best at {steps:,} steps"
    return Judgement(loss <= AGREE_WITHIN_PERCENT, f"{horizons} compared; {worst if loss else 'all equal'}")
