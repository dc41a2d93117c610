"""The whole system's MILP, and the schedule that its variables stand for."""

import numpy as np

from ucbench.model.series import Floats
from ucbench.model.system.problem import System, SystemSchedule
from ucbench.model.unit import PolynomialCurve
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import Indices
from ucbench.solvers.system.milp.algebra import Model, Sum, total
from ucbench.solvers.system.milp.commitment import Commitment
from ucbench.solvers.system.milp.dispatch import Dispatch
from ucbench.solvers.system.terms import Narrowing, renewable_totals, share_renewables

_FIRST_TANGENTS = 8


class Formulation:
    """Exact but for quadratic curves, which it bounds from below."""

    def __init__(self, system: System, deadline: Deadline, narrowing: Narrowing | None = None) -> None:
        self._system, self.model = system, Model(system.steps)
        free = np.ones((len(system.units), system.steps), bool)
        may_be_on, must_be_on = (free, ~free) if narrowing is None else narrowing[:2]
        self._commitments: list[Commitment] = []
        self._dispatches: list[Dispatch] = []
        self._quadratic: list[int] = []
        for index, problem in enumerate(system.units):
            deadline.check()
            self._commitments.append(Commitment(self.model, problem, may_be_on[index], must_be_on[index]))
            self._dispatches.append(
                Dispatch(self.model, problem, self._commitments[-1], system.reserve_mw > 0)
            )
            if isinstance(problem.unit.curve, PolynomialCurve) and problem.unit.curve.gamma_per_mw:
                self._quadratic.append(index)
                self._dispatches[-1].add_tangents(
                    np.linspace(problem.p_min_mw, problem.p_max_mw, _FIRST_TANGENTS)
                )
        self._add_balance()

    @property
    def is_exact(self) -> bool:
        return not self._quadratic

    @property
    def on_columns(self) -> Indices:
        return np.concatenate([each.on.columns for each in self._commitments])

    def refine(self, schedule: SystemSchedule) -> None:
        """Make the model's cost exact for this schedule."""
        for index in self._quadratic:
            self._dispatches[index].add_tangents(schedule.power_mw[index][None])

    def schedule(self, values: Floats) -> SystemSchedule:
        power = np.array([each.power_mw.at(values) for each in self._dispatches])
        reserve = np.array([each.reserve_mw.at(values) for each in self._dispatches])
        state = np.array([each.states(values) for each in self._commitments])
        power[state == 0] = 0.0
        return SystemSchedule(state, power, np.maximum(reserve, 0), share_renewables(self._system, power))

    def _add_balance(self) -> None:
        system, model, penalties = self._system, self.model, self._system.penalties
        least, most = renewable_totals(system)
        capacity = sum((each.p_max_mw for each in system.units), most)
        shortage = self._miss(penalties.shortage_eur_per_mwh, system.demand_mw - least)
        surplus = self._miss(penalties.surplus_eur_per_mwh, capacity - system.demand_mw)
        supply = total([each.power_mw for each in self._dispatches]) + model.variables(most, least)
        model.equal(supply + shortage - surplus, model.constant(system.demand_mw))
        shortfall = self._miss(penalties.reserve_eur_per_mw_h, system.reserve_mw)
        held = total([each.reserve_mw for each in self._dispatches])
        model.at_most(model.constant(system.reserve_mw), held + shortfall)
        # These rows follow from the others, but are knapsacks of binaries, from which a solver derives cuts.
        offered = total([each.most_offered_mw for each in self._dispatches])
        model.at_most(
            model.constant(system.demand_mw + system.reserve_mw - most), offered + shortage + shortfall
        )

    def _miss(self, penalty: float | None, most: Floats) -> Sum:
        miss = self.model.variables(0.0 if penalty is None else np.maximum(most, 0))
        self.model.pay((penalty or 0.0) * self._system.step_h * miss)
        return miss
