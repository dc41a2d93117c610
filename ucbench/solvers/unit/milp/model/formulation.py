"""The whole model."""

from functools import partial

from ucbench.model.problem import Floats
from ucbench.solvers.milp.program import Program, Variables
from ucbench.solvers.unit.milp.decisions import Decisions, Terms
from ucbench.solvers.unit.milp.fuel import add_fuel
from ucbench.solvers.unit.milp.model.caps import Load, add_quotas
from ucbench.solvers.unit.milp.model.changes import LoadChanges
from ucbench.solvers.unit.milp.model.chp import DistrictHeat
from ucbench.solvers.unit.milp.model.commitment import Commitment
from ucbench.solvers.unit.milp.model.offers import Offers
from ucbench.solvers.unit.milp.model.power import PowerLimits
from ucbench.solvers.unit.milp.plan import Plan
from ucbench.solvers.unit.milp.step_data import StepData


class Formulation:
    def __init__(self, program: Program, data: StepData) -> None:
        self._data, program.needs_presolve = data, bool(data.switches)
        on_earns = [data.margins(mode, mode.low) for mode in data.modes]
        self._decisions = decisions = Decisions(program, data, on_earns, integer_stops=False)
        self.invariants = Commitment(program, data, decisions).invariants
        self._above, self._fuel, loads = [], [], []
        for mode, on in zip(data.modes, decisions.on, strict=True):
            earns = data.mw_earns - data.heat_costs * mode.tangent(mode.low)[1]
            above = program.variables(f"above_{mode.number}", mode.width * mode.may_be_on, earns=earns)
            limits = PowerLimits(program, data, mode, decisions, above)
            self._above.append(above)
            self._fuel.append(add_fuel(program, data, mode, on, partial(_alone, above)))
            for segment in self._fuel[-1].segments:
                limits.bound_segment(*segment)
            loads.append(Load(mode, on, above, self._fuel[-1].excess))
        LoadChanges(program, data, decisions, self._above)
        self._offers = Offers(program, data, decisions.on, self._above)
        self._heat = DistrictHeat(program, data, decisions, self._above)
        add_quotas(program, data, decisions, loads, self._heat.parts)
        # An answer makes a schedule even where these integers are fractions; it only earns less than it says.
        orders = [order for fuel in self._fuel for order in fuel.orders]
        self.optional_integers = [each.columns for each in (*orders, *self._offers.lots)]

    def plan(self, values: Floats) -> Plan:
        return self._decisions.plan(
            values, self._loads(values), self._offers.read(values), self._heat.read(values)
        )

    def tighten(self, values: Floats) -> bool:
        """Add rows where these values burn other than a quadratic curve asks. False if nowhere."""
        added = [
            fuel.tighten(values, load) for fuel, load in zip(self._fuel, self._loads(values), strict=True)
        ]
        return any(added)

    def _loads(self, values: Floats) -> list[Floats]:
        return [
            mode.low + values[above.columns]
            for mode, above in zip(self._data.modes, self._above, strict=True)
        ]


def _alone(variables: Variables, t: int) -> Terms:
    return [(variables[t], 1)]
