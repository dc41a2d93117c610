"""The sentences that a report on one instance opens with: who is fastest, by how much, and at what loss."""

import math

from ucbench.bench.records.record import Cell
from ucbench.model.status import Status
from ucbench.report.rendering import wording
from ucbench.report.view import FINISHED, View, finished_time, grouped, is_own, is_proven


def findings(view: View) -> list[str]:
    valid = [cell for cell in view.cells if cell.objective_eur is not None]
    best = max(valid, key=lambda c: (c.steps, view.objective.sense * (c.objective_eur or 0.0)), default=None)
    return [
        *(sentence for part in view.by_machine() for sentence in _speed(part)),
        *(
            [_best(view, best), *_reserves_and_caps(view, best)]
            if best
            else ["No solver has a valid schedule."]
        ),
        *_unfinished(view),
    ]


def _speed(view: View) -> list[str]:
    """The fastest solver at the longest solved horizon, and each other at the longest that both finished."""
    timed = {(cell.steps, cell.solver): (time, cell) for cell in view.cells if (time := finished_time(cell))}
    solved = [key for key, (_, cell) in timed.items() if view.is_solved(cell)]
    if not solved:
        return []
    steps, fastest = max(solved, key=lambda key: (key[0], -timed[key][0]))
    time, cell = timed[steps, fastest]
    where = f" on {view.machine}" if view.machine else ""
    verb = "solves" if len(view.solvers) > 1 else "finishes"
    task = f"{verb} {view.horizon(cell)} ({steps:,} steps) in {wording.duration(time)}{where}"
    is_beaten = any(n == steps and other < time for (n, _), (other, _) in timed.items())
    near = f" within {wording.as_given(100 * view.gap)} % of the best" * is_beaten
    lead = f"{fastest} is the fastest{near}: it" if len(view.solvers) > 1 else fastest
    others = []
    for solver in view.solvers:
        if both := [n for n, name in timed if name == solver != fastest and (n, fastest) in timed]:
            own_time, own = timed[max(both), solver]
            factor = own_time / timed[max(both), fastest][0]
            horizon = "" if own.steps == steps else f" for {view.horizon(own)}"
            speed = f"{wording.duration(own_time)}{horizon}, {wording.figure(factor)} times as long"
            others.append((-own.steps, factor, f"{solver} takes {speed}{_loss(view, own)}."))
    return [f"{lead} {task}{_loss(view, cell)}.", *(sentence for *_, sentence in sorted(others))]


def _loss(view: View, cell: Cell) -> str:
    best_eur, loss, objective = view.best_eur(cell), view.lost_percent(cell), view.objective
    if cell.objective_eur is None or best_eur is None or len(view.solvers) == 1:
        return ""
    if loss == 0:
        return f", with the best {objective.name}"
    # There is no share of nothing.
    amount = _percent(loss) if loss else f"{abs(best_eur - cell.objective_eur):,.2f} {view.currency}"
    return f", and {objective.verb} {amount} {objective.worse} than the best"


def _percent(value: float) -> str:
    return "under 0.001 %" if value < 0.001 else f"{wording.figure(value)} %"


def _best(view: View, best: Cell) -> str:
    cells = [cell for cell in view.cells if cell.steps == best.steps]
    winners = [cell for cell in cells if view.lost_percent(cell) == 0]
    proven, objective = any(map(is_proven, winners)), view.objective
    sentence = (
        f"Over {view.horizon(best)} the {'proven optimum' if proven else f'best {objective.name} found'} is "
        f"{best.objective_eur:z,.2f} {view.currency} ({', '.join(cell.solver for cell in winners)})"
    )
    bounded = [cell for cell in cells if cell.bound_eur is not None]
    if bounded and not proven:
        tightest = min(bounded, key=lambda cell: objective.sense * (cell.bound_eur or 0.0))
        if (gap := view.gap_percent(best.objective_eur, tightest.bound_eur)) is not None:
            sentence += f"; {tightest.solver} {'claims' if is_own(tightest) else 'proves'} "
            sentence += f"a gap of {_percent(gap)} for it" if gap > 0 else "that it is optimal"
    return f"{sentence}."


def _reserves_and_caps(view: View, best: Cell) -> list[str]:
    sentences = []
    if best.reserves_eur:
        sentences.append(
            f"Reserves earn {math.fsum(best.reserves_eur.values()):z,.0f} {view.currency} of that."
        )
    if best.caps:
        uses = (
            f"{'up to ' * (cap.periods > 1)}{cap.most_used:,.0f} of {wording.as_given(cap.limit)} {cap.sum}"
            + ("" if cap.per == "horizon" else f" a {cap.per}")
            for cap in best.caps
        )
        sentences.append(f"The schedule of {best.solver} uses {wording.some(uses, 4)}.")
    return sentences


def _unfinished(view: View) -> list[str]:
    stopped = (cell for solver in view.solvers for cell in view.series(solver) if cell.status not in FINISHED)
    sentences = []
    for (solver, status), cells in grouped(stopped, lambda cell: (cell.solver, cell.status)).items():
        if status == Status.NOT_TRIED:
            sentence = f"{solver} is not tried from {cells[0].steps:,} steps on"
        elif cells[0].refused:
            sentence = f"{solver} refuses the problem for {wording.some(map(view.horizon, cells), 4)}"
        else:
            sentence = f"{solver} ends with {status} for {wording.some(map(view.horizon, cells), 4)}"
        if loss := view.lost_percent(cells[-1]):
            sentence += f"; its schedule for {view.horizon(cells[-1])} "
            sentence += f"{view.objective.verb} {_percent(loss)} {view.objective.worse}"
        sentences.append(f"{sentence}.")
    return sentences
