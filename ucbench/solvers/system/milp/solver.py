"""`milp` and `milp-highs` for systems. `lagrange` finishes with the same search."""

import math
from dataclasses import dataclass

import numpy as np

from ucbench.model.schedule import State
from ucbench.model.series import Floats
from ucbench.model.status import Status
from ucbench.model.system.problem import System, SystemSchedule
from ucbench.model.system.validator import validate_system
from ucbench.solvers.answer import Options
from ucbench.solvers.milp.backends.cbc import Cbc
from ucbench.solvers.milp.backends.choice import CBC, HIGHS, installed_name
from ucbench.solvers.milp.backends.highs import Highs
from ucbench.solvers.milp.backends.installed import Installed
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.matrix import Backend, BackendError
from ucbench.solvers.system.milp.algebra import Reduced
from ucbench.solvers.system.milp.commitment import Flags
from ucbench.solvers.system.milp.formulation import Formulation
from ucbench.solvers.system.solution import SystemAnswer
from ucbench.solvers.system.standing import Standing
from ucbench.solvers.system.terms import refuse_nonconvex

_MOST_REFINEMENTS = 30
_LEAST_SECONDS_TO_CLEAN = 10.0  # a schedule that was found in time is worth a short overrun


def solve_highs(system: System, options: Options) -> SystemAnswer:
    refuse_nonconvex(system, "milp-highs")
    return _solve(system, options, HIGHS)


def solve_cbc(system: System, options: Options) -> SystemAnswer:
    refuse_nonconvex(system, "milp")
    return _solve(system, options, installed_name(options.milp_backend or CBC))


def _solve(system: System, options: Options, backend: str) -> SystemAnswer:
    standing = Standing(options.gap)
    search = MilpSearch(system, standing, Deadline(options.time_limit), backend)
    try:
        search.run()
    except BackendError as error:
        return SystemAnswer(Status.ERROR, reason=str(error))
    phases = {"build": search.build_s, "solve": standing.seconds - search.build_s}
    if search.infeasible:
        return SystemAnswer(Status.INFEASIBLE, phases_s=phases)
    return standing.answer(search.schedule, search.stopped, phases_s=phases)


@dataclass
class MilpSearch:
    """Improves a standing, and the schedule that belongs to its cost."""

    system: System
    standing: Standing
    deadline: Deadline
    backend: str = HIGHS
    schedule: SystemSchedule | None = None
    choices: tuple[Flags, Flags] | None = None  # see `Formulation`
    excluded_bound: float = math.inf  # on the schedules that `choices` rule out
    infeasible: bool = False
    stopped: bool = False
    build_s: float = 0.0

    def run(self) -> None:
        try:
            self._run()
        except OutOfTime:
            self.stopped = True

    def _run(self) -> None:
        formulation = Formulation(self.system, self.deadline, self.choices)
        # Half of the gap is left for what tangents miss of a quadratic curve.
        gap = self.standing.gap * (0.999 if formulation.is_exact else 0.5)
        for _ in range(1 if formulation.is_exact else _MOST_REFINEMENTS):
            if self.schedule is not None:
                formulation.refine(self.schedule)
            reduced = formulation.model.reduced()
            self.build_s = self.build_s or self.standing.seconds
            self.deadline.check()
            outcome = reduced and self._backend(formulation, reduced).branch(
                reduced.matrix, self.deadline.left(), gap
            )
            if not reduced or not outcome or outcome.infeasible:
                self.infeasible = self.schedule is None
                return
            if outcome.values is not None:
                self._keep(formulation, reduced.expand(outcome.values))
            self.standing.note(bound=min(outcome.least_cost, self.excluded_bound))
            self.stopped = outcome.stopped
            if self.stopped or self.standing.is_proven or outcome.values is None:
                return

    def _backend(self, formulation: Formulation, reduced: Reduced) -> Backend:
        began = self.standing.seconds

        def watch(seconds: float, cost: float, bound: float) -> None:
            cost = cost if formulation.is_exact else math.inf
            self.standing.glimpse(began + seconds, cost, min(bound, self.excluded_bound))

        if self.backend != HIGHS:
            return Cbc(tuned=False, watch=watch) if self.backend == CBC else Installed(self.backend)
        start = np.full(len(reduced.fixed), math.nan)
        if self.schedule is not None:
            start[formulation.on_columns] = self.schedule.state == State.ON
        return Highs(watch=watch, start=start[reduced.kept])

    def _keep(self, formulation: Formulation, values: Floats) -> None:
        """Within a solver's tolerance, a binary may move a large unit's power beyond the validator's."""
        schedule = formulation.schedule(values)
        accounts = validate_system(self.system, schedule).accounts
        if accounts is None and (dispatch := formulation.model.reduced(held=values)):
            outcome = Highs().relax(dispatch.matrix, max(self.deadline.left(), _LEAST_SECONDS_TO_CLEAN))
            if outcome.values is not None:
                schedule = formulation.schedule(dispatch.expand(outcome.values))
                accounts = validate_system(self.system, schedule).accounts
        if accounts is None:
            raise BackendError("the MILP solver's schedule keeps the rules only within its own tolerances")
        if accounts.cost_eur < self.standing.cost:
            self.schedule = schedule
            self.standing.note(cost=accounts.cost_eur)
        else:
            formulation.refine(schedule)
