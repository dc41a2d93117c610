"""The worker of `make regress`: times the ucbench of the folder that it is given, a request a line.

It runs against old commits too, so it uses nothing but `ucbench.load` and `ucbench.solve`.
"""

import json
import os
import sys
import time
import tracemalloc
from functools import cache
from pathlib import Path
from typing import Any

# The first solve after a pause finds the processor's caches cold, so a quick one is repeated.
_BURST_S = 0.004


@cache
def _problem(config: str, prices: str) -> Any:
    import ucbench

    return ucbench.load(config, prices=prices)


def measure(config: str, prices: str, steps: int, solver: str, trace_memory: bool) -> dict[str, Any]:
    import ucbench

    times: list[float] = []
    while not times or (sum(times) < _BURST_S and not trace_memory):
        # A new problem each time, so that every solve pays for its set-up.
        problem = _problem(config, prices).head(steps)
        if trace_memory:
            tracemalloc.start()
        begun = time.perf_counter()
        solution = ucbench.solve(problem, solver)
        times.append(time.perf_counter() - begun)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    answer = {
        name: getattr(solution, name) for name in ("status", "reason", "revenue_eur", "bound_eur", "counters")
    }
    return answer | ({"memory_mb": peak / 1e6} if trace_memory else {"time_s": min(times)})


def serve(tree: Path) -> None:
    # Whatever a solver prints must not be taken for an answer.
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    sys.path.insert(0, str(tree))
    import ucbench

    if Path(ucbench.__file__).resolve().parent != tree.resolve() / "ucbench":
        sys.exit(f"{tree} has no ucbench")
    for line in sys.stdin:
        try:
            answer = measure(**json.loads(line))
        except Exception as error:
            answer = {"status": "error", "reason": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
    os._exit(0)  # tearing numba down takes longer than all the measuring
