"""What the solvers of systems share."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.errors import InputError
from ucbench.model.problem import Problem
from ucbench.model.series import Floats
from ucbench.model.system.problem import System
from ucbench.solvers.terms import has_concave_margin


def refuse_nonconvex(units: Iterable[Problem], solver: str) -> None:
    for each in units:
        if not has_concave_margin(each):
            raise InputError(
                f'the unit "{each.unit.name}" has a fuel curve that is not convex, or a negative price of '
                f"fuel on a curve with kinks; {solver} does not cover that in a system"
            )


def renewable_totals(system: System) -> tuple[Floats, Floats]:
    """The least and the most that the renewables deliver together."""
    low, high = system.renewable_band()
    return low.sum(axis=0), high.sum(axis=0)


def share_renewables(system: System, power_mw: Floats) -> Floats:
    """They fill what the units leave of the demand, as far as they can.

    All are curtailed by the same share.
    """
    low, high = system.renewable_band()
    wanted, room = system.demand_mw - power_mw.sum(axis=0) - low.sum(axis=0), (high - low).sum(axis=0)
    share = np.divide(wanted, room, out=np.zeros(system.steps), where=room > 0)
    shared: Floats = np.minimum(low + share.clip(0, 1) * (high - low), high)
    return shared


class Narrowing(NamedTuple):
    """For each unit and step, whether it may be `on` and whether it must, in the schedules worth a look."""

    may_be_on: NDArray[np.bool_]
    must_be_on: NDArray[np.bool_]
    bound_eur: float  # on all other schedules
