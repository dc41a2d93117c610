"""Sets the solvers against each other on thousands of seeded random problems: `make soak`."""

import argparse
import sys
from collections import Counter
from dataclasses import replace

import ucbench
from tests.solvers.brute_force import brute_force
from tests.solvers.instances import CURVES, random_problem
from ucbench.solvers.diagnosis import explain_infeasible


def instance(seed):
    """For half of the seeds the unit cools slowly, so that many runs fit into one start type's time."""
    problem = _drawn(seed)
    stretch = 1 + seed // 2 % 2 * 5
    starts = tuple(replace(start, after_steps=start.after_steps * stretch) for start in problem.unit.starts)
    return replace(problem, unit=replace(problem.unit, starts=starts))


def _drawn(seed):
    """Most are short. One in 5 has hundreds of steps, and one in 25 thousands, with long minimum times."""
    kinds = {"whole_mw": seed % 2 == 0, "curve": CURVES[seed % 3]}
    if seed % 25 == 0:
        return random_problem(seed, 1000 + seed * 37 % 4000, longest=20 + seed % 280, **kinds)
    if seed % 5 == 0:
        return random_problem(seed, 60 + seed * 37 % 400, longest=4 + seed % 37, **kinds)
    return random_problem(seed, longest=2 + seed % 7, **kinds)


def opponents(seed, problem):
    """(solver, options, whether it must find the optimum). Slow pairings are drawn less often."""
    quadratic = CURVES[seed % 3] == "quadratic"
    whole_mw = seed % 2 == 0
    found = [
        ("dpsp", {}, True),
        ("cdp", {"grid_mw": 1 if whole_mw or problem.steps > 40 else 0.1}, whole_mw and not quadratic),
    ]
    milp = ("milp", "milp-highs")[seed // 6 % 2]
    if problem.steps <= 40:
        gap = 0.2 if seed % 7 == 0 else 0
        found.append((milp, {"gap": gap}, not gap))
    elif seed % 35 < 15 and (problem.steps < 1000 or seed % 700 == 0):
        found.append((milp, {"gap": 0.01, "time_limit": 10}, False))
    return found


def disagreement(solution, optimum, exact):
    """What is wrong with a solution, given the optimum (None if the problem is infeasible)."""
    if solution.status == "error":
        return solution.reason
    if optimum is None:
        due = "no_solution" if solution.solver == "cdp" else "infeasible"
        fine = solution.status in (due, due if exact else "time_limit") and solution.revenue_eur is None
        return "" if fine else f"is {solution.status}, and the problem infeasible"
    slack = 0.002 + 1e-10 * abs(optimum)
    revenue = -float("inf") if solution.revenue_eur is None else solution.revenue_eur
    if solution.status == "infeasible" or revenue > optimum + slack:
        return f"is {solution.status} with {revenue}, against an optimum of {optimum}"
    if (exact or solution.status == "optimal") and revenue < optimum - slack:
        return f"is {solution.status} with {revenue}, short of the optimum of {optimum}"
    if solution.bound_eur is not None and solution.bound_eur < optimum - slack / 10:
        return f"has a bound of {solution.bound_eur}, below the optimum of {optimum}"
    return ""


def faults(seed, tally):
    """Every disagreement with `dp` on this seed's problem. `tally` counts what was compared."""
    problem = instance(seed)
    reference = ucbench.solve(problem, "dp")
    optimum = reference.revenue_eur
    tally["infeasible" if optimum is None else "feasible"] += 1
    found = {"dp": disagreement(reference, optimum, exact=True)}
    for solver, options, exact in opponents(seed, problem):
        found[solver] = disagreement(ucbench.solve(problem, solver, **options), optimum, exact)
        tally[solver] += 1
    if problem.steps <= 8:
        found["dp, by brute force,"] = disagreement(reference, brute_force(problem), exact=True)
        tally["brute force"] += 1
    if bool(explain_infeasible(problem)) != (optimum is None):
        found["the diagnosis"] = "disagrees on whether there is a schedule"
    return [f"seed {seed}: {who} {what}" for who, what in found.items() if what]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=3000, help="how many problems")
    parser.add_argument("--seed", type=int, default=0, help="the first problem's seed; the others follow it")
    arguments = parser.parse_args()
    if arguments.count < 1 or arguments.seed < 0:
        parser.error("--count must be 1 or more, and --seed 0 or more")
    tally, failed = Counter(), 0
    for done, seed in enumerate(range(arguments.seed, arguments.seed + arguments.count), 1):
        try:
            found = faults(seed, tally)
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
