"""Sets the solvers against each other on thousands of seeded random problems: `make soak`."""

import argparse
import sys
from collections import Counter
from dataclasses import replace

import ucbench
from tests.solvers.brute_force import brute_force
from tests.solvers.instances import CURVES, random_problem
from ucbench.solvers import terms
from ucbench.solvers.diagnosis import explain_infeasible
from ucbench.solvers.unit.cdp.solver import COVERS as CDP_COVERS

_PLANT = dict.fromkeys(("sheet", "modes", "chp", "ramping", "reserves"), True)
# What a problem has beyond a plain unit. Each group of problems gets its share of a soak.
GROUPS = {
    "plain": {},
    "sheet": {"sheet": True},
    "reserves": {"reserves": True},
    "caps": {"caps": True},
    "sheet+reserves": {"sheet": True, "reserves": True},
    "sheet+caps": {"sheet": True, "caps": True},
    "all": {"sheet": True, "reserves": True, "caps": True},
    "odd": {"odd": True},
    "all+odd": {"sheet": True, "reserves": True, "caps": True, "odd": True},
    "sheet+reserves+odd": {"sheet": True, "reserves": True, "odd": True},
    "modes": {"modes": True},
    "chp+ramping": {"chp": True, "ramping": True},
    "minimums": {"sheet": True, "minimums": True},
    "modes+ramping": {"sheet": True, "modes": True, "ramping": True},
    "plant": {**_PLANT},
    "plant+odd": {**_PLANT, "odd": True},
    "plant+quotas": {**_PLANT, "caps": True, "minimums": True},
}
# 29 in all, which shares no factor with the seeds' other cycles.
_SHARES = [
    *GROUPS,
    *["plain"] * 4,
    "sheet",
    "reserves",
    "sheet+reserves",
    *["modes"] * 3,
    "chp+ramping",
    "plant",
]
_SECONDS = 10


def instance(seed, group="plain"):
    """For half of the seeds the unit cools slowly, so that many runs fit into one start type's time."""
    problem = _drawn(seed, GROUPS[group])
    stretch = 1 + seed // 2 % 2 * 5
    starts = tuple(replace(start, after_steps=start.after_steps * stretch) for start in problem.unit.starts)
    return replace(problem, unit=replace(problem.unit, starts=starts))


def _drawn(seed, features):
    """Most are short. One in 5 has hundreds of steps, and one in 25 thousands, with long minimum times."""
    curve = None if "sheet" in features and seed % 11 < 8 else CURVES[seed % 3]
    if curve == "quadratic" and "minimums" in features:  # the brute force would burn more than the curve
        curve = None
    kinds = {"whole_mw": seed % 2 == 0, "curve": curve, **features}
    if seed % 25 == 0 and "modes" not in features:
        return random_problem(seed, 1000 + seed * 37 % 4000, longest=20 + seed % 280, **kinds)
    if seed % 5 == 0:
        return random_problem(seed, 60 + seed * 37 % 400, longest=4 + seed % 37, **kinds)
    return random_problem(seed, longest=2 + seed % 7, **kinds)


def is_quadratic(problem):
    return any(getattr(mode.curve, "gamma_per_mw", 0) for mode in problem.unit.all_modes)


def has_quotas(problem):
    return bool(problem.caps or problem.minimums)


def fits_grid(problem, whole_mw):
    """Whether a grid of 1 MW holds an optimal schedule."""
    return whole_mw and not is_quadratic(problem) and not has_quotas(problem)


def paper_covers(problem):
    return not problem.rules and terms.has_concave_margin(problem)


def covers(solver, problem):
    if solver == "cdp":
        return problem.rules <= CDP_COVERS
    return solver != "milp-paper" or paper_covers(problem)


def dp_is_exact(problem):
    """Under caps and minimums, and on a quadratic curve with further rules, the DPs may end with a gap."""
    return not has_quotas(problem) and not (problem.rules and is_quadratic(problem))


def entrants(seed, problem):
    """(solver, options, whether it must find the optimum). Slow pairings are drawn less often."""
    whole_mw, short = seed % 2 == 0, problem.steps <= 40
    search = {} if dp_is_exact(problem) else {"gap": 0 if short else 0.001, "time_limit": _SECONDS}
    found = [("dp", search, not search), ("dpsp", search, not search)]
    fine = not whole_mw and short and not problem.rules
    if covers("cdp", problem) and (short or not has_quotas(problem)):
        found.append(("cdp", search | {"grid_mw": 0.1 if fine else 1}, fits_grid(problem, whole_mw)))
    milp = ("milp", "milp-highs")[seed // 6 % 2]
    if short:
        gap = 0.2 if seed % 7 == 0 else 0
        found.append((milp, search | {"gap": gap}, not gap and not search))
    elif seed % 35 < 15 and (problem.steps < 1000 or seed % 700 == 0):
        found.append((milp, {"gap": 0.01, "time_limit": _SECONDS}, False))
    if problem.steps <= 20 and seed % 4 == 1 and paper_covers(problem):
        found.append(("milp-paper", {"gap": 0}, True))
    return found


def disagreement(solution, optimum, exact):
    """What is wrong with a solution, given the optimum (None if the problem is infeasible)."""
    if solution.status == "error":
        return solution.reason
    if optimum is None:
        due = "no_solution" if solution.solver == "cdp" else "infeasible"
        undecided = ["no_solution", "infeasible"] if has_quotas(solution.problem) else []
        fine = (
            solution.status in ([due] if exact else [due, "time_limit", *undecided])
            and solution.revenue_eur is None
        )
        return "" if fine else f"is {solution.status}, and the problem infeasible"
    slack = _slack(optimum)
    revenue = -float("inf") if solution.revenue_eur is None else solution.revenue_eur
    if solution.status == "infeasible" or revenue > optimum + slack:
        return f"is {solution.status} with {revenue}, against an optimum of {optimum}"
    if (exact or solution.status == "optimal") and revenue < optimum - slack:
        return f"is {solution.status} with {revenue}, short of the optimum of {optimum}"
    if solution.bound_eur is not None and solution.bound_eur < optimum - slack / 10:
        return f"has a bound of {solution.bound_eur}, below the optimum of {optimum}"
    return ""


def contradiction(solution, others):
    """What is wrong with a solution where no optimum is known, given what other solvers earn."""
    if solution.status == "error":
        return solution.reason
    best = max((each.revenue_eur for each in others if each.revenue_eur is not None), default=None)
    if best is None:
        return ""
    bound = solution.revenue_eur if solution.status == "optimal" else solution.bound_eur
    if solution.status == "infeasible" or (bound is not None and bound < best - _slack(best)):
        return f"is {solution.status} with a bound of {bound}, and a schedule earns {best}"
    return ""


def _slack(revenue):
    return 0.002 + 1e-10 * abs(revenue)


def faults(seed, tally, group="plain"):
    """Every disagreement on this seed's problem. `tally` counts what was compared."""
    problem = instance(seed, group)
    entered = entrants(seed, problem)
    solutions = {name: ucbench.solve(problem, name, **options) for name, options, _ in entered}
    tally.update([*solutions, "feasible" if solutions["dp"].accounts else "infeasible"])
    found = {name: contradiction(each, solutions.values()) for name, each in solutions.items()}
    optima = {"dp": solutions["dp"].revenue_eur} if dp_is_exact(problem) else {}
    if problem.steps <= (6 if problem.unit.modes else 8):
        optima["brute force"] = brute_force(problem)
        tally["brute force"] += 1
    for source, optimum in optima.items():
        for name, _, exact in entered:
            found[f"{name}, against {source},"] = disagreement(solutions[name], optimum, exact)
    if not has_quotas(problem) and bool(explain_infeasible(problem)) == bool(solutions["dp"].accounts):
        found["the diagnosis"] = "disagrees on whether there is a schedule"
    tally["unproven"] += solutions["dpsp"].status not in ("optimal", "infeasible") and problem.steps <= 40
    return [f"seed {seed} ({group}): {who} {what}" for who, what in found.items() if what]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=3000, help="how many problems")
    parser.add_argument("--seed", type=int, default=0, help="the first problem's seed; the others follow it")
    parser.add_argument("--group", choices=GROUPS, help="only problems of this kind")
    arguments = parser.parse_args()
    if arguments.count < 1 or arguments.seed < 0:
        parser.error("--count must be 1 or more, and --seed 0 or more")
    tally, failed = Counter(), 0
    for done, seed in enumerate(range(arguments.seed, arguments.seed + arguments.count), 1):
        try:
            found = faults(seed, tally, arguments.group or _SHARES[seed % len(_SHARES)])
        except Exception as error:
            error.add_note(f"on seed {seed}")
            raise
        if found:
            failed += 1
            print(*found, sep="\n", flush=True)
        if done % 500 == 0:
            print(f"{done} of {arguments.count}", file=sys.stderr, flush=True)
    print(", ".join(f"{name}: {count}" for name, count in sorted(tally.items())))
    print(f"{failed} of {arguments.count} problems had a disagreement")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
