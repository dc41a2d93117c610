"""HiGHS, in this process."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np

from ucbench.solvers.milp.matrix import BackendError, Matrix, Outcome

_DEVEX = 1


class Highs:
    def relax(self, matrix: Matrix, seconds: float) -> Outcome:
        # Presolve finds little in this model, and costs more than it saves.
        highs = _load(matrix, seconds, presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)
        status = _run(highs)
        if status == "kInfeasible":
            return Outcome(infeasible=True)
        solution, stopped = highs.getSolution(), status == "kTimeLimit"
        return Outcome(
            values=None if stopped else np.array(solution.col_value),
            duals=np.array(solution.row_dual) if solution.dual_valid else None,
            stopped=stopped,
        )

    def branch(self, matrix: Matrix, seconds: float, gap: float) -> Outcome:
        highs = _load(matrix, seconds, mip_rel_gap=gap, mip_feasibility_tolerance=1e-7)
        binaries = np.flatnonzero(matrix.integer)
        highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8))
        status = _run_interruptibly(highs)
        if status == "kInfeasible":
            return Outcome(infeasible=True)
        solution = highs.getSolution()
        return Outcome(
            values=np.array(solution.col_value) if solution.value_valid else None,
            least_cost=highs.getInfo().mip_dual_bound if len(binaries) else -math.inf,
            stopped=status == "kTimeLimit",
        )


def _load(matrix: Matrix, seconds: float, **options: float | str) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "time_limit": float(seconds), **options}.items():
        highs.setOptionValue(name, value)
    columns, rows = len(matrix.cost), len(matrix.rhs)
    highs.addVars(columns, matrix.lower, matrix.upper)
    highs.changeColsCost(columns, np.arange(columns), matrix.cost)
    row_lower = np.where(matrix.equal, matrix.rhs, -math.inf)
    row_starts = np.searchsorted(matrix.rows, np.arange(rows))
    highs.addRows(rows, row_lower, matrix.rhs, len(matrix.rows), row_starts, matrix.columns, matrix.entries)
    return highs


def _run_interruptibly(highs: highspy.Highs) -> str:
    """Branching may take hours, and only a main thread that waits in Python can pass Ctrl-C on."""
    cancelled = threading.Event()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(cancelled.is_set()))
    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(_run, highs).result()
        finally:
            cancelled.set()


def _run(highs: highspy.Highs) -> str:
    # HiGHS keeps its threads between runs, and does not solve where their number differs from the last run's.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    status = highs.getModelStatus()
    if status.name == "kUnboundedOrInfeasible":  # every variable is bounded
        return "kInfeasible"
    if status.name not in ("kOptimal", "kInfeasible", "kTimeLimit"):
        raise BackendError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    return str(status.name)
