"""One solve in a process of its own, for `benchmarks.milp`. It is given a solver, a config and the steps.

It runs against the old release too, so it uses nothing but `ucbench.load` and `ucbench.solve`. After a
warm-up it prints an empty line and waits for one, so that its memory can be watched from there on.
"""

import json
import sys
import time

import ucbench


def main(solver: str, config: str, steps: str) -> None:
    problem = ucbench.load(config, steps=int(steps))
    ucbench.solve(problem.head(8), solver)
    print(flush=True)
    input()
    begun = time.perf_counter()
    solution = ucbench.solve(problem, solver)
    seconds = time.perf_counter() - begun
    found = {name: getattr(solution, name) for name in ("status", "revenue_eur", "bound_eur", "gap")}
    print(json.dumps(found | {"seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
