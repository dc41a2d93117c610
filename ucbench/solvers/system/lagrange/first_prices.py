"""Prices to begin with, which need no master."""

import numpy as np

from ucbench.model.series import Floats
from ucbench.solvers.system.lagrange.fleet import Fleet

_ABOVE_ANY_COST = 1e7  # EUR per MW and step


def merit_order(fleet: Fleet) -> tuple[Floats, float]:
    """The mean cost of the last unit that each step needs at full power, and a typical price."""
    coupling, steps = fleet.coupling, fleet.coupling.steps
    price = coupling.join(np.full(steps, _ABOVE_ANY_COST), np.zeros(steps))
    value = fleet.reply(price, None, fleet.everyone)
    power = coupling.split(fleet.last_replies(fleet.everyone)[0])[0]
    useful = np.isfinite(value) & (power.sum(axis=1) > 0)
    if not useful.any():
        return np.zeros(len(price)), 1.0
    mean_cost = value[useful] / power[useful].sum(axis=1) + _ABOVE_ANY_COST
    order = np.argsort(mean_cost, kind="stable")
    wanted = np.add(*coupling.split(coupling.need - coupling.free_mw))
    last = (np.cumsum(power[useful][order], axis=0) < wanted).sum(axis=0)
    marginal = mean_cost[order][np.minimum(last, len(order) - 1)]
    typical = max(float(np.abs(marginal).mean()), 0.1 * float(np.median(np.abs(mean_cost)))) or 1.0
    return np.clip(coupling.join(marginal, np.zeros(steps)), coupling.floor, coupling.ceiling), max(
        typical, 1e-6
    )
