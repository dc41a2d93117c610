"""HiGHS, in this process."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.milp.matrix import BackendError, Matrix, Outcome

_DEVEX = 1
_OWN_SHARE = 0.97  # of the time for branching, so that HiGHS mostly stops by itself and gives its bound


class Highs:
    gives_duals = True

    def relax(self, matrix: Matrix, seconds: float) -> Outcome:
        # Presolve finds little in this model, and costs more than it saves.
        highs = _load(matrix, seconds, presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)
        highs.setBasis(_first_basis(matrix))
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
        highs = _load(matrix, _OWN_SHARE * seconds, mip_rel_gap=gap, mip_feasibility_tolerance=1e-7)
        binaries = np.flatnonzero(matrix.integer)
        highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8))
        found: list[Floats | None] = [None]
        highs.cbMipImprovingSolution.subscribe(lambda event: _keep_solution(event, found))
        status = _run_in_thread(highs, seconds)
        if status is None:
            return Outcome(values=found[0], stopped=True)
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
    count, rows = len(matrix.cost), matrix.rows
    highs.addVars(count, matrix.lower, matrix.upper)
    highs.changeColsCost(count, np.arange(count), matrix.cost)
    row_lower = np.where(rows.equal, rows.rhs, -math.inf)
    highs.addRows(len(rows), row_lower, rows.rhs, len(rows.row), rows.starts(), rows.column, rows.entry)
    return highs


def _first_basis(matrix: Matrix) -> highspy.HighsBasis:
    status, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
    columns = np.full(len(matrix.cost), status.kLower, object)
    columns[matrix.rows.defined_columns()] = status.kBasic
    basis.col_status = columns.tolist()
    basis.row_status = np.array([status.kBasic, status.kUpper], object)[
        matrix.rows.defining.view(np.int8)
    ].tolist()
    basis.valid, basis.alien = True, False
    return basis


def _keep_solution(event: Any, found: list[Floats | None]) -> None:
    found[0] = np.array(event.data_out.mip_solution)


def _run_in_thread(highs: highspy.Highs, seconds: float) -> str | None:
    """None where HiGHS overran its limit. It is then left to end at its next look at the clock.

    Branching may take hours, and only a main thread that waits in Python can pass Ctrl-C on.
    """
    cancelled = threading.Event()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(cancelled.is_set()))
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(_run, highs).result(seconds if seconds < 1e6 else None)
    except TimeoutError:
        return None
    finally:
        cancelled.set()
        pool.shutdown(wait=False)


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
