"""`lagrange` against Egret's tight model with HiGHS, to the same gap, on one case of each family.

The extra `peer` installs it. Each is timed from the file to the schedule. Egret takes minutes, so it is
timed once. `python -m benchmarks.egret_peer FAMILY...` takes only those families.
"""

import statistics
import sys
import time
from collections.abc import Collection, Iterator
from importlib.util import find_spec

import ucbench
from benchmarks.system_cases import ARCHIVE, GAPS, Case, unpacked
from benchmarks.timing import Row, seconds, show
from ucbench.solvers.milp.backends.quiet import stdout_diverted

# The case, and how many times as fast `lagrange` must be and aims to be.
_TARGETS = {
    "rts_gmlc/2020-01-27": (5, 30),
    "ca/2014-09-01_reserves_0": (30, 300),
    "ferc/2015-01-01_lw": (30, 300),
}
_LIMIT_S = 400.0


def rows(families: Collection[str] = GAPS) -> Iterator[Row]:
    if find_spec("egret") is None:
        yield Row("Against Egret", None, "", note="Egret is not installed: pip install -e '.[peer]'")
    elif not ARCHIVE.exists():
        yield Row("Against Egret", None, "", note=f"needs pglib-uc/{ARCHIVE.name} in UCBENCH_REAL_DATA")
    else:
        with unpacked() as cases:
            yield from (_compare(case) for case in cases if case.name in _TARGETS and case.family in families)


def _compare(case: Case) -> Row:
    gap = GAPS[case.family]

    def solve() -> "ucbench.SystemSolution":
        return ucbench.solve(ucbench.load_system(case.path), gap=gap)

    case.check(ours := solve())
    before = seconds(solve)
    theirs_s, cost, is_proven = _egret(case, gap)
    ours_s = statistics.median([before, seconds(solve), seconds(solve)])
    if ours.bound_eur is None or ours.bound_eur > cost * (1 + 1e-7):
        raise SystemExit(f"{case.name}: Egret's cost of {cost} lies below our bound of {ours.bound_eur}")
    note = f"{ours_s:.2f} s and {ours.cost_eur:,.0f} against {theirs_s:.0f} s and {cost:,.0f}"
    note += "" if is_proven else ", where it was stopped"
    name, (must, aim) = f"Against Egret, {case.name} to {100 * gap:g} %", _TARGETS[case.name]
    return Row(name, theirs_s / ours_s, "times as fast", must, aim, higher_is_better=True, note=note)


def _egret(case: Case, gap: float) -> tuple[float, float, bool]:
    """Its seconds, its cost, and whether it proved the gap. HiGHS chooses its own number of threads."""
    with stdout_diverted():
        import pyomo.environ as pyomo
        from egret.models.unit_commitment import create_tight_unit_commitment_model
        from egret.parsers.pglib_uc_parser import create_ModelData

        begun = time.perf_counter()
        model = create_tight_unit_commitment_model(
            create_ModelData(str(case.path)), network_constraints="copperplate_power_flow"
        )
    # Pyomo captures HiGHS's output by itself, and hangs if that has been diverted already.
    options = {"mip_rel_gap": gap, "time_limit": _LIMIT_S}
    result = pyomo.SolverFactory("appsi_highs").solve(model, options=options, load_solutions=False)
    taken = time.perf_counter() - begun
    cost = result.problem.upper_bound
    return taken, float("inf" if cost is None else cost), pyomo.check_optimal_termination(result)


if __name__ == "__main__":
    show(rows(sys.argv[1:] or GAPS))
