"""The whole model."""

from ucbench.model.problem import Floats
from ucbench.solvers import terms
from ucbench.solvers.milp.program import Program
from ucbench.solvers.unit.milp.decisions import Decisions
from ucbench.solvers.unit.milp.fuel import ConvexFuel, SegmentedFuel, tangent
from ucbench.solvers.unit.milp.model.caps import add_caps
from ucbench.solvers.unit.milp.model.commitment import Commitment
from ucbench.solvers.unit.milp.model.offers import Offers
from ucbench.solvers.unit.milp.model.power import PowerLimits
from ucbench.solvers.unit.milp.plan import Plan
from ucbench.solvers.unit.milp.step_data import StepData


class Formulation:
    def __init__(self, program: Program, data: StepData) -> None:
        self._data = data
        self._decisions = decisions = Decisions(program, data, data.margins(data.low), integer_stops=False)
        self.invariants = Commitment(program, data, decisions).invariants
        earns = data.mw_earns - data.heat_costs * tangent(data, data.low)[1]
        self._above = above = program.variables("above", data.width * data.may_be_on, earns=earns)
        PowerLimits(program, data, decisions, above)
        fuel = ConvexFuel if terms.has_concave_margin(data.problem) else SegmentedFuel
        self._fuel = fuel(program, data, decisions.on, lambda t: [(above[t], 1)])
        self._offers = Offers(program, data, decisions.on, above)
        add_caps(program, data, decisions, above, self._fuel.excess)
        # An answer makes a schedule even where these integers are fractions; it only earns less than it says.
        self.optional_integers = [each.columns for each in (*self._fuel.orders, *self._offers.lots)]

    def plan(self, values: Floats) -> Plan:
        return self._decisions.plan(values, self._power(values), self._offers.read(values))

    def tighten(self, values: Floats) -> bool:
        """Add tangents where these values burn less than a quadratic curve asks. False if nowhere."""
        return self._fuel.tighten(values, self._power(values))

    def _power(self, values: Floats) -> Floats:
        return self._data.low + values[self._above.columns]
