"""Checks and prices a schedule's reserve offers."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats, Problem
from ucbench.model.reserves import Reserve
from ucbench.model.rules import Violation
from ucbench.model.schedule import Schedule, State


def offer_revenues(problem: Problem, schedule: Schedule) -> dict[str, float]:
    """What each product earns, by its name."""
    if schedule.reserve_mw is None:
        return {reserve.name: 0.0 for reserve in problem.reserves}
    return {
        reserve.name: float((amounts * reserve.price_eur_per_mw_h).sum()) * problem.step_h
        for reserve, amounts in zip(problem.reserves, schedule.reserve_mw, strict=True)
    }


def offer_violations(problem: Problem, schedule: Schedule, load: Floats, slack: float) -> list[Violation]:
    """The first breach of each rule by each product, and of the room that all of them need together."""
    offers, on = np.asarray(schedule.reserve_mw, float), schedule.state == State.ON
    found = [
        violation
        for reserve, amounts in zip(problem.reserves, offers, strict=True)
        for violation in _product_violations(problem, reserve, amounts, on, slack)
    ]
    if not np.isfinite(offers).all():
        return found
    low, high = band_by_step(problem, schedule)
    sides = (("up", 1.0, high, "p_max_mw"), ("down", -1.0, low, "p_min_mw"))
    for side, sign, edge, name in sides:
        offered = offers[[reserve.direction in (side, "both") for reserve in problem.reserves]].sum(axis=0)
        room = sign * (edge - load)
        for step in _first(on & (offered > slack) & (offered > room + slack)):
            message = (
                f"{offered[step]:.10g} MW are offered {side}, and {room[step]:.10g} MW are left to {name}"
            )
            found.append(Violation(step, f"reserve room {side}", message))
    return found


def band_by_step(problem: Problem, schedule: Schedule) -> tuple[Floats, Floats]:
    """That of the mode where the plant is `on`, and elsewhere the whole plant's."""
    low, high = problem.p_min_mw, problem.p_max_mw
    for mode in range(len(problem.unit.modes)):
        is_in = (schedule.state == State.ON) & (True if schedule.mode is None else schedule.mode == mode)
        own_low, own_high = problem.band(mode)
        low, high = np.where(is_in, own_low, low), np.where(is_in, own_high, high)
    return low, high


def _product_violations(
    problem: Problem, reserve: Reserve, amounts: Floats, on: NDArray[np.bool_], slack: float
) -> Iterator[Violation]:
    def breach(step: int, rule: str, cause: str) -> Violation:
        return Violation(step, rule, f"{amounts[step]:.10g} MW of {reserve.name!r} {cause}")

    # Tested as `not within`, so that NaN breaks it.
    for step in _first(~((amounts >= -slack) & (amounts <= reserve.max_mw + slack))):
        yield breach(step, "reserve amount", f"are outside 0 to {reserve.max_mw:.10g} MW")
        return
    lots = np.rint(amounts / reserve.lot_mw)
    for step in _first(np.abs(amounts - lots * reserve.lot_mw) > slack):
        yield breach(step, "reserve lot", f"are no multiple of {reserve.lot_mw:.10g} MW")
    for step in _first(~on & (lots != 0)):
        yield breach(step, "reserve while not on", "are offered, and the unit is not on")
    changes = np.concatenate(([False], lots[1:] != lots[:-1]))
    changes[problem.blocks(reserve)[:-1]] = False
    for step in _first(changes):
        yield breach(step, "reserve block", f"follow {amounts[step - 1]:.10g} MW within one block")


def _first(broken: NDArray[np.bool_]) -> list[int]:
    """The first step that is marked, or none."""
    step = int(broken.argmax())
    return [step] if broken[step] else []
