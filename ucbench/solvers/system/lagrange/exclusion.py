"""What bounds rule out: any schedule at all, or a unit's state in a step."""

import math

import numpy as np

from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.model.system.problem import System, SystemSchedule
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.system.lagrange.fleet import Fleet
from ucbench.solvers.system.lagrange.masks import ANY_STATE
from ucbench.solvers.system.lagrange.relaxation import Point
from ucbench.solvers.system.terms import Narrowing
from ucbench.solvers.unit.batch import MAY_BE_ON
from ucbench.solvers.unit.plant import plant_of


def cost_ceiling(system: System) -> float:
    """More than any schedule can cost. A bound that reaches it proves that there is none."""
    capacity = sum(each.unit.p_max_mw for each in system.units) + system.renewable_band()[1].sum(axis=0)
    miss_mwh = system.step_h * float((capacity + np.abs(system.demand_mw) + system.reserve_mw).sum())
    penalties = sum(each or 0.0 for each in vars(system.penalties).values())
    return 1.0 + 2 * (penalties * miss_mwh + system.steps * sum(map(_most_in_a_step, system.units)))


def _most_in_a_step(problem: Problem) -> float:
    plant = plant_of(problem)
    _, offsets, slopes, gamma = plant.modes[0].curve
    most = max(plant.p_max, plant.history.power or 0.0)
    edges = [*plant.edges, *filter(None, [plant.history.under_way])]
    fuel = np.abs(offsets).max() + (np.abs(slopes).max() + gamma * most) * most
    fuel += max(abs(each) for edge in edges for each in edge.burnt or (0.0,))
    hourly = np.abs(plant.heat_price) * fuel + np.abs(plant.power_cost) * most + np.abs(plant.om)
    transitions = sum(np.abs(edge.cost).max() for edge in plant.edges)
    return float(plant.step_h * hourly.max() + plant.ramp_cost * most + transitions)


def narrowed(
    fleet: Fleet, root: Point, schedule: SystemSchedule, cutoff: float, deadline: Deadline
) -> Narrowing:
    """Rule out each unit's being `on` or not in a step, where that alone raises the bound to `cutoff`.

    What the schedule has stays open, so that a MILP can begin with it.
    """
    bounds = np.empty((2, *root.allowed.shape))
    for step in range(bounds.shape[2]):
        deadline.check()
        for side, mask in enumerate((MAY_BE_ON, ANY_STATE ^ MAY_BE_ON)):
            allowed = root.allowed.copy()
            allowed[:, step] = mask
            bounds[side, :, step] = (
                root.bound + fleet.reply(root.price, allowed, fleet.everyone) - root.values
            )
    on = schedule.state == State.ON
    ruled_out = (bounds >= cutoff) & np.array([~on, on])
    return Narrowing(~ruled_out[0], ruled_out[1], float(bounds[ruled_out].min(initial=math.inf)))
