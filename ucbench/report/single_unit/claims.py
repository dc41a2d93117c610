"""Judges the paper's claims from one unit's cells, by rules that are fixed before any data is seen."""

from dataclasses import dataclass

from ucbench.bench.execution.growth import FIT_LEAST_SPAN, FIT_LEAST_STEPS, VERDICT_STEPS
from ucbench.bench.gate.ranks import p_greater
from ucbench.bench.records.record import LIMITS
from ucbench.model.status import Status
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.single_unit.fits import LEAST_POINTS, growth
from ucbench.report.view import DPS, FINISHED, MILPS, View, finished_time, grouped, percent_below
from ucbench.solvers.registry import CLASSIC_DP, PAPER_MILP, WITH_PREDICTION, WITHOUT_PREDICTION

# Caches alone bend a linear method's times by about this much.
LINEAR_UP_TO = 1.15
_FIXED_COST_BELOW = 0.5  # every method reads every step, so a lower exponent measures something else
_STEEP_ABOVE = 1.5  # more than short horizons alone bend a linear method
AGREE_WITHIN_PERCENT = 2.0  # the gap to which the paper solves its MILP
_ALPHA = 0.05  # three samples a side can reach it

_VERDICTS = {True: "holds", False: "does not hold", None: "not enough data"}
_GROWTHS = {True: "grows linearly", False: "grows faster than linearly", None: _VERDICTS[None]}


@dataclass(frozen=True)
class Judgement:
    holds: bool | None  # nothing where the data cannot tell
    evidence: str


def claims_table(view: View) -> Table:
    """It has the claims on those solvers that took the problem, and is empty without any verdict."""
    solvers = [name for name in view.solvers if not all(cell.refused for cell in view.series(name))]
    rows: list[list[Value]] = []

    def add(claim: str, of: str, found: Judgement, words: dict[bool | None, str] = _VERDICTS) -> None:
        rows.append([claim, of, words[found.holds], found.evidence])

    for name in (name for name in DPS if name in solvers):
        add("DP time is linear", name, linear(view, name))
    if PAPER_MILP in solvers:
        opposite = _VERDICTS | {True: _VERDICTS[False], False: _VERDICTS[True]}
        add("MILP time is not linear", PAPER_MILP, linear(view, PAPER_MILP), opposite)
    for name in (ours := [name for name in MILPS if name in solvers and name != PAPER_MILP]):
        add("Growth of a stronger MILP's time", name, linear(view, name), _GROWTHS)
    for name in (CLASSIC_DP, WITHOUT_PREDICTION):
        if name in solvers and WITH_PREDICTION in solvers:
            add("Prediction halves the time", f"{WITH_PREDICTION} against {name}", halves(view, name))
    if len(set(solvers) & {*MILPS, *DPS}) > 1:
        add("The revenues agree", "all", revenues_agree(view))
    if all(row[2] == _VERDICTS[None] for row in rows):
        rows.clear()
    columns = [Column(title) for title in ("Claim", "Solver", "Verdict", "Evidence")]
    notes = [
        f"Linear means a growth exponent of at most {LINEAR_UP_TO}, its 90 % margin included. Revenues agree "
        f"within {AGREE_WITHIN_PERCENT:g} % of the best. The paper measures prediction against {CLASSIC_DP}; "
        f"{WITHOUT_PREDICTION} differs from {WITH_PREDICTION} in prediction alone."
    ]
    if ours:
        how = "" if PAPER_MILP in view.solvers else ", which the command ucbench paper runs"
        notes.append(f"The paper's claim on the MILP is about its own formulation, {PAPER_MILP}{how}.")
    return view.table("claims", "The paper's claims, judged from this run", columns, rows, *notes)


def linear(view: View, solver: str) -> Judgement:
    fit = growth(view, solver)
    power, points = fit.power, fit.points
    if power is None:
        evidence = f"{wording.counted(len(points), 'horizon')} finished; a fit needs {LEAST_POINTS}"
    else:
        span = f"from {points[0][0]:,} to {points[-1][0]:,} steps"
        evidence = f"exponent {power.slope:.2f} ± {power.margin:.2f} {span}, R² {power.r_squared:.3f}"
    if overrun := _overrun(view, solver):
        return Judgement(False, f"{evidence}; {overrun}")
    if power is None:
        return Judgement(None, evidence)
    limited = {c.steps for c in view.series(solver) + view.extra_series(solver) if c.status in LIMITS}
    least = LINEAR_UP_TO if fit.is_long_enough else _STEEP_ABOVE
    if limited:
        # The cells that finished are the lucky ones. They can show fast growth, but cannot rule it out.
        evidence += f"; {min(limited):,} steps hit a limit"
        return Judgement(False if power.slope - power.margin > least else None, evidence)
    if not fit.is_long_enough:
        needed = f"from {FIT_LEAST_STEPS:,} steps or more to {FIT_LEAST_SPAN} times that"
        return Judgement(None, f"the horizons are too short; a verdict needs {LEAST_POINTS}, {needed}")
    if power.slope < _FIXED_COST_BELOW:
        return Judgement(None, f"{evidence}; a call's fixed cost hides the growth")
    return Judgement(None if abs(power.slope - least) < power.margin else power.slope <= least, evidence)


def _overrun(view: View, solver: str) -> str:
    """A time limit is evidence too, where linear growth from the horizons before would stay far below it."""
    limit_s = view.record.options.get("time_limit")
    cells = view.series(solver)
    # A limit is on the clock, so these times keep their wait for a core, and the limit loses its own.
    times = [(c.steps, time) for c in cells if (time := finished_time(c)) and c.revenue_eur is not None]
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
    """Judged at the longest horizon that both finished, by the times that the tables show."""
    theirs = {cell.steps: cell for cell in view.series(baseline) if finished_time(cell)}
    pairs = [
        (c, theirs[c.steps]) for c in view.series(WITH_PREDICTION) if finished_time(c) and c.steps in theirs
    ]
    if not pairs:
        return Judgement(None, f"no horizon that both {WITH_PREDICTION} and {baseline} finished")
    ours, other = pairs[-1]
    speed_up = (other.time_s or 0.0) / (ours.time_s or 1.0)
    evidence = f"{wording.figure(speed_up)} times as fast at {ours.steps:,} steps"
    if ours.steps < VERDICT_STEPS:
        return Judgement(None, f"{evidence}, which is too short; a verdict needs {VERDICT_STEPS:,}")
    doubled = [2 * time for time in ours.times_s]
    p_value = min(p_greater(other.times_s, doubled), p_greater(doubled, other.times_s))
    # Within a factor of two of the claim, noise could decide, so a rank test must agree.
    if 1 < speed_up < 4 and p_value > _ALPHA:
        return Judgement(None, f"{evidence}; the samples are too few or too noisy to tell that from 2")
    return Judgement(speed_up >= 2, evidence)


def revenues_agree(view: View) -> Judgement:
    finished = [c for c in view.cells if c.solver in MILPS + DPS and c.status in FINISHED]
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
