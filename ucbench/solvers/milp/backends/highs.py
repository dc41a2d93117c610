"""HiGHS, in this process."""

import math
import threading
import time
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.milp.backends import Watch
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import BackendError, Matrix, Outcome

_DEVEX = 1
_SECONDS_BETWEEN_LOOKS, _SECONDS_TO_END = 0.1, 0.3
_OWN_SHARE = 0.97  # of the time for branching, so that HiGHS mostly stops by itself and gives its bound


class Highs:
    gives_duals = True

    def __init__(self, *, watch: Watch | None = None, start: Floats | None = None) -> None:
        """`start` is a solution to branch from. It has NaN for the variables that follow from the others."""
        self._watch, self._start = watch, start

    def relax(self, matrix: Matrix, seconds: float) -> Outcome:
        if matrix.needs_presolve:
            highs = _load(matrix, seconds)
        else:
            # Presolve finds little in a plain unit's model, and costs more than it saves.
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
        deadline, start = Deadline(seconds), self._completed_start(matrix, seconds)
        highs = _load(matrix, _OWN_SHARE * deadline.left(), mip_rel_gap=gap, mip_feasibility_tolerance=1e-7)
        binaries = np.flatnonzero(matrix.integer)
        highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8))
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        search = _Search(highs, self._watch)
        status = search.run(deadline.left())
        if status is None:
            return Outcome(values=search.values, least_cost=search.bound, stopped=True)
        if status == "kInfeasible":
            return Outcome(infeasible=True)
        solution, info = highs.getSolution(), highs.getInfo()
        optimum = info.objective_function_value if status == "kOptimal" else -math.inf
        return Outcome(
            values=np.array(solution.col_value) if solution.value_valid else None,
            least_cost=info.mip_dual_bound if len(binaries) else optimum,
            stopped=status == "kTimeLimit",
        )

    def _completed_start(self, matrix: Matrix, seconds: float) -> Floats | None:
        """HiGHS could complete it, but would meanwhile report bounds that hold for the start alone."""
        if self._start is None or np.isnan(self._start).all():
            return None
        held = replace(
            matrix, lower=np.fmax(matrix.lower, self._start), upper=np.fmin(matrix.upper, self._start)
        )
        return Highs().branch(held, seconds, 0.0).values


class _Search:
    """Branching may take hours, and only a main thread that waits in Python can pass Ctrl-C on."""

    def __init__(self, highs: highspy.Highs, watch: Watch | None) -> None:
        self._highs, self._watch = highs, watch
        self.values: Floats | None = None
        self.cost, self.bound = math.inf, -math.inf
        self._cancelled = threading.Event()

    def run(self, seconds: float) -> str | None:
        """None where HiGHS overran its limit. It is then left to end at its next look at the clock."""
        self._highs.cbMipImprovingSolution.subscribe(self._keep_solution)
        self._highs.cbMipInterrupt.subscribe(self._keep_bound)
        status, began, deadline = Future[str](), time.monotonic(), Deadline(seconds)
        # A daemon, since HiGHS hears no interrupt for minutes in a large relaxation, and must not delay an
        # exit.
        thread = threading.Thread(target=self._run_into, args=(status,), daemon=True)
        thread.start()
        try:
            while not wait([status], min(deadline.left(), _SECONDS_BETWEEN_LOOKS)).done:
                if not deadline.left():
                    return None
                if self._watch:
                    self._watch(time.monotonic() - began, self.cost, self.bound)
            return status.result()
        finally:
            self._cancelled.set()
            thread.join(_SECONDS_TO_END)

    def _run_into(self, status: Future[str]) -> None:
        try:
            status.set_result(_run(self._highs))
        except Exception as error:
            status.set_exception(error)

    def _keep_solution(self, event: Any) -> None:
        self.values, self.cost = (
            np.array(event.data_out.mip_solution),
            event.data_out.objective_function_value,
        )

    def _keep_bound(self, event: Any) -> None:
        self.bound = event.data_out.mip_dual_bound
        event.interrupt(self._cancelled.is_set())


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
