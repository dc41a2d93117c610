"""The sentences that a report on one unit opens with: who is fastest, by how much, and at what loss."""

import math

from ucbench.bench.records.record import Cell
from ucbench.model.status import Status
from ucbench.report.rendering import wording
from ucbench.report.view import SOLVED, View, grouped, percent_below, solved_time


def findings(view: View) -> list[str]:
    earned = [cell for cell in view.cells if cell.revenue_eur is not None]
    best = max(earned, key=lambda cell: (cell.steps, cell.revenue_eur), default=None)
    return [
        *(sentence for part in view.by_machine() for sentence in _speed(part)),
        *(
            [_revenue(view, best), *_reserves_and_caps(view, best)]
            if best
            else ["No solver has a valid schedule."]
        ),
        *_unfinished(view),
    ]


def _speed(view: View) -> list[str]:
    """The fastest solver at the longest horizon, and each other at the longest that both finished."""
    timed = {(cell.steps, cell.solver): (time, cell) for cell in view.cells if (time := solved_time(cell))}
    if not timed:
        return []
    steps, fastest = max(timed, key=lambda key: (key[0], -timed[key][0]))
    time, cell = timed[steps, fastest]
    where = f" on {view.machine}" if view.machine else ""
    task = f"solves {view.horizon(cell)} ({steps:,} steps) in {wording.duration(time)}{where}"
    lead = f"{fastest} is the fastest: it" if len(view.solvers) > 1 else fastest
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
    best_eur = view.best_eur(cell)
    if cell.revenue_eur is None or best_eur is None or len(view.solvers) == 1:
        return ""
    loss = view.lost_percent(cell)
    if loss is None:  # no share of nothing
        return f", and earns {best_eur - cell.revenue_eur:,.2f} {view.currency} less than the best"
    return f", and earns {_percent(loss)} less than the best" if loss else ", with the best revenue"


def _percent(value: float) -> str:
    return "under 0.001 %" if value < 0.001 else f"{wording.figure(value)} %"


def _revenue(view: View, best: Cell) -> str:
    cells = [cell for cell in view.cells if cell.steps == best.steps]
    winners = [cell for cell in cells if view.lost_percent(cell) == 0]
    proven = any(cell.status == Status.OPTIMAL for cell in winners)
    sentence = (
        f"Over {view.horizon(best)} the {'proven optimum' if proven else 'best revenue found'} is "
        f"{best.revenue_eur:z,.2f} {view.currency} ({', '.join(cell.solver for cell in winners)})"
    )
    bound_eur = min((cell.bound_eur for cell in cells if cell.bound_eur is not None), default=None)
    if not proven and (gap := percent_below(best.revenue_eur, bound_eur)):
        sentence += f", at most {wording.figure(gap)} % below the optimum"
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
    stopped = (cell for solver in view.solvers for cell in view.series(solver) if cell.status not in SOLVED)
    sentences = []
    for (solver, status), cells in grouped(stopped, lambda cell: (cell.solver, cell.status)).items():
        if status == Status.NOT_TRIED:
            sentence = f"{solver} is not tried from {cells[0].steps:,} steps on"
        else:
            sentence = f"{solver} ends with {status} for {wording.some(map(view.horizon, cells), 4)}"
        if cells[-1].revenue_eur is not None and (loss := view.lost_percent(cells[-1])):
            sentence += f"; its schedule for {view.horizon(cells[-1])} earns {_percent(loss)} less"
        sentences.append(f"{sentence}.")
    return sentences
