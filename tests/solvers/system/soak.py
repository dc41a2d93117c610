"""`lagrange` against the MILPs on seeded systems: python -m tests.solvers.system.soak"""

import argparse
from collections import Counter

import ucbench
from tests.solvers.system.instances import random_system

_CENT = 0.01


def disagreement(system, solvers=("lagrange", "milp-highs"), gap=0.0):
    """What is wrong between the solvers' answers, if anything, and the first one's status."""
    solutions = [ucbench.solve(system, solver, gap=gap, time_limit=60) for solver in solvers]
    told = "; ".join(f"{s.solver}: {s.status} {s.cost_eur} >= {s.bound_eur} {s.reason}" for s in solutions)
    if all(each.status == "infeasible" for each in solutions):
        return "", "infeasible"
    if any(each.status not in ("optimal", "within_gap") for each in solutions):
        return told, solutions[0].status
    crossed = max(each.bound_eur for each in solutions) > min(each.cost_eur for each in solutions) + _CENT
    unproven = any(each.cost_eur - each.bound_eur > gap * abs(each.cost_eur) + _CENT for each in solutions)
    return told if crossed or unproven else "", solutions[0].status


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--first", type=int, default=0)
    arguments, statuses, faults = parser.parse_args(), Counter(), 0
    for seed in range(arguments.first, arguments.first + arguments.count):
        larger = {"units": 8, "steps": 12, "curves": ("linear", "piecewise")} if seed % 10 == 9 else {}
        solvers = ("lagrange", "milp-highs", "milp") if seed % 4 == 0 else ("lagrange", "milp-highs")
        fault, status = disagreement(
            random_system(seed, **larger), solvers, gap=0.002 if seed % 3 == 2 else 0.0
        )
        statuses[str(status)] += 1
        if fault:
            faults += 1
            print(f"seed {seed}: {fault}", flush=True)
    print(f"{faults} faults in {arguments.count} systems: {dict(statuses)}")
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
