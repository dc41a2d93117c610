"""The CBC that comes with PuLP, as a child process.

PuLP's own way to call it cannot be stopped, breaks on a space in the temporary folder's name, and reads
only eight digits of the answer.
"""

import math
import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import BackendError, Matrix, Outcome


class Cbc:
    def relax(self, matrix: Matrix, seconds: float) -> Outcome:
        run = _run(matrix, Deadline(seconds), "-presolve off -dualSimplex")
        if run is None:
            return Outcome(stopped=True)
        if run.infeasible:
            return Outcome(infeasible=True)
        return Outcome(values=None if run.stopped else run.values, duals=run.duals, stopped=run.stopped)

    def branch(self, matrix: Matrix, seconds: float, gap: float) -> Outcome:
        # CBC takes its gap as a share of the bound, and we as one of the revenue. Its preprocessing and its
        # feasibility pump spend long on a nearly integral model, without a look at the clock.
        commands = f"-ratioGap {gap / (1 + gap)} -integerTolerance 1e-7"
        commands += " -preprocess off -feasibilityPump off -dualSimplex -solve"
        run = _run(matrix, Deadline(seconds), commands)
        if run is None:
            return Outcome(stopped=True)
        if run.infeasible:
            return Outcome(infeasible=True)
        least_cost = -math.inf
        if printed := re.search(r"^Lower bound:\s*(-?\d+\.\d{3})", run.log, re.MULTILINE):
            least_cost = float(printed[1]) - 0.0005  # it may have been rounded up
        elif not run.stopped:
            cost = float((matrix.cost * run.values).sum())
            least_cost = cost - gap * abs(cost)
        values = run.values if matrix.solved_by(run.values) else None
        return Outcome(values=values, least_cost=least_cost, stopped=run.stopped)


@dataclass(frozen=True)
class _Run:
    infeasible: bool
    stopped: bool
    values: Floats
    duals: Floats
    log: str


def _run(matrix: Matrix, deadline: Deadline, commands: str) -> _Run | None:
    """None where CBC overran its own limit and was killed."""
    with tempfile.TemporaryDirectory(prefix="ucbench-cbc-") as name:
        folder = Path(name)
        with (folder / "model.mps").open("w", encoding="ascii") as file:
            file.writelines(_mps_lines(matrix))
        # It looks at the clock only now and then, and needs time to write its answer.
        own_limit = Deadline(0.85 * min(deadline.left(), 1e7))
        arguments = f"model.mps -timeMode elapsed -seconds {own_limit.left()} {commands}"
        arguments += " -solution answer.txt -saveSolution answer.bin"
        log = _call(arguments.split(), folder, deadline.left())
        if log is None:
            return None
        try:
            with (folder / "answer.txt").open(encoding="ascii", errors="replace") as file:
                verdict = file.readline().lower()
            # Two counts and the objective; the rows' values and duals; the columns' values and reduced costs.
            numbers = np.fromfile(folder / "answer.bin", offset=16)
        except OSError as error:
            raise BackendError(f"CBC wrote no answer: {log.strip()[-200:]}") from error
    rows, columns = len(matrix.rhs), len(matrix.cost)
    if len(numbers) != 2 * (rows + columns) or not re.match("optimal|stopped|(integer )?infeasible", verdict):
        raise BackendError(f"CBC's answer cannot be used: {verdict.strip()}")
    # Cut short, CBC may call a problem infeasible that is not.
    stopped = verdict.startswith("stopped") or ("infeasible" in verdict and not own_limit.left())
    values, duals = numbers[2 * rows : 2 * rows + columns], numbers[rows : 2 * rows]
    return _Run("infeasible" in verdict and not stopped, stopped, values, duals, log)


def _call(arguments: list[str], folder: Path, seconds: float) -> str | None:
    """`subprocess.run` kills the child on a time-out and on Ctrl-C."""
    try:
        done = subprocess.run(
            [pulp.PULP_CBC_CMD.pulp_cbc_path, *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=seconds if seconds < 1e6 else None,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return None
    except OSError as error:
        raise BackendError(f"PuLP's CBC does not run on this machine ({error}); use milp-highs") from error
    if done.returncode:
        raise BackendError(f"CBC ended with exit code {done.returncode}")
    return done.stdout.decode("ascii", "replace")


def _mps_lines(matrix: Matrix) -> Iterator[str]:
    yield "NAME unit FREE\nROWS\n N cost\n"
    yield from (f" {'E' if equal else 'L'} r{row}\n" for row, equal in enumerate(matrix.equal.tolist()))
    yield "COLUMNS\n"
    order = np.argsort(matrix.columns, kind="stable")
    rows, entries = matrix.rows[order].tolist(), matrix.entries[order].tolist()
    edges = np.searchsorted(matrix.columns[order], np.arange(len(matrix.cost) + 1)).tolist()
    for column, cost in enumerate(matrix.cost.tolist()):
        yield f" x{column} cost {cost}\n"
        yield "".join([f" x{column} r{rows[i]} {entries[i]}\n" for i in range(*edges[column : column + 2])])
    yield "RHS\n"
    yield from (f" rhs r{row} {matrix.rhs[row]}\n" for row in np.flatnonzero(matrix.rhs))
    yield "BOUNDS\n"
    for column, (upper, whole) in enumerate(zip(matrix.upper.tolist(), matrix.integer.tolist(), strict=True)):
        yield f" {'UI' if whole else 'UP'} bound x{column} {upper}\n"
    yield from (f" LO bound x{column} {matrix.lower[column]}\n" for column in np.flatnonzero(matrix.lower))
    yield "ENDATA\n"
