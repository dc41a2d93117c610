"""`milp` and `milp-highs` for systems."""

from dataclasses import replace

from ucbench.model.status import Status
from ucbench.model.system.problem import System
from ucbench.solvers.answer import Options
from ucbench.solvers.milp.backends.choice import CBC, HIGHS, installed_name
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.matrix import BackendError
from ucbench.solvers.system.milp.search import search_by_milp
from ucbench.solvers.system.solution import SystemAnswer
from ucbench.solvers.system.standing import Standing
from ucbench.solvers.system.terms import refuse_nonconvex


def solve_highs(system: System, options: Options) -> SystemAnswer:
    refuse_nonconvex(system.units, "milp-highs")
    return _solve(system, options, HIGHS)


def solve_cbc(system: System, options: Options) -> SystemAnswer:
    refuse_nonconvex(system.units, "milp")
    return _solve(system, options, installed_name(options.milp_backend or CBC))


def _solve(system: System, options: Options, backend: str) -> SystemAnswer:
    standing = Standing(options.gap)
    try:
        search_by_milp(system, standing, Deadline(options.time_limit), backend)
        answer = standing.answer()
    except OutOfTime:
        answer = standing.answer(out_of_time=True)
    except BackendError as error:
        return SystemAnswer(Status.ERROR, reason=str(error))
    built = standing.seconds if standing.built_s is None else standing.built_s
    return replace(answer, phases_s={"build": built, "solve": standing.seconds - built})
