"""The CBC that comes with PuLP, as a child process.

PuLP's own way to call it cannot be stopped, breaks on a space in the temporary folder's name, and reads
only eight digits of the answer.
"""

import math
import re
import shutil
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.solvers.milp.backends import Watch
from ucbench.solvers.milp.backends.mps import basis_text, mps_parts
from ucbench.solvers.milp.backends.termination import termination_deferred
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import BackendError, Matrix, Outcome


class Cbc:
    gives_duals = True

    def __init__(self, tuned: bool = True, *, watch: Watch | None = None) -> None:
        """`watch` hears of the search only once it has ended, since CBC holds its log back until then."""
        self._tuned, self._watch = tuned, watch

    def relax(self, matrix: Matrix, seconds: float) -> Outcome:
        run = _run(matrix, Deadline(seconds), "-presolve off -basisIn first.bas -dualSimplex")
        if run is None:
            return Outcome(stopped=True)
        if run.infeasible:
            return Outcome(infeasible=True)
        return Outcome(values=None if run.stopped else run.values, duals=run.duals, stopped=run.stopped)

    def branch(self, matrix: Matrix, seconds: float, gap: float) -> Outcome:
        # CBC takes its gap as a share of the bound, and we as one of the revenue.
        commands = f"-ratioGap {gap / (1 + gap)} -integerTolerance 1e-7"
        if self._tuned:
            # These two spend long on a nearly integral model, without a look at the clock.
            commands += " -preprocess off -feasibilityPump off -dualSimplex"
        run = _run(matrix, Deadline(seconds), f"{commands} -solve")
        if run is None:
            return Outcome(stopped=True)
        if run.infeasible:
            return Outcome(infeasible=True)
        if self._watch:
            _replay(run.log, self._watch)
        least_cost = -math.inf
        if printed := re.search(r"^Lower bound:\s*(-?\d+\.\d{3})", run.log, re.MULTILINE):
            least_cost = float(printed[1]) - 0.0005  # it may have been rounded up
        elif not run.stopped:
            cost = matrix.cost_of(run.values)
            least_cost = cost - gap * abs(cost)
        values = run.values if matrix.solved_by(run.values) else None
        return Outcome(values=values, least_cost=least_cost, stopped=run.stopped)


def _replay(log: str, watch: Watch) -> None:
    for line in log.splitlines():
        if found := re.match(r"Cbc\d+I Integer solution of (\S+) found.*\(([\d.]+) seconds", line):
            watch(float(found[2]), float(found[1]), -math.inf)
        elif found := re.match(r"Cbc0010I .*best possible (\S+) \(([\d.]+) seconds", line):
            watch(float(found[2]), math.inf, float(found[1]))


@dataclass(frozen=True)
class _Run:
    infeasible: bool
    stopped: bool
    values: Floats
    duals: Floats
    log: str


def _run(matrix: Matrix, deadline: Deadline, commands: str) -> _Run | None:
    """None where the time ran out before CBC began, or it overran its own limit and was killed."""
    with termination_deferred(), tempfile.TemporaryDirectory(prefix="ucbench-cbc-") as name:
        folder = Path(name)
        with (folder / "model.mps").open("w", encoding="ascii") as file:
            for part in mps_parts(matrix):
                if not deadline.left():
                    return None
                file.write(part)
        (folder / "first.bas").write_text(basis_text(matrix), encoding="ascii")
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
    rows, columns = len(matrix.rows), len(matrix.cost)
    if len(numbers) != 2 * (rows + columns) or not re.match("optimal|stopped|(integer )?infeasible", verdict):
        raise BackendError(f"CBC's answer cannot be used: {verdict.strip()}")
    # Cut short, CBC may call a problem infeasible that is not.
    stopped = verdict.startswith("stopped") or ("infeasible" in verdict and not own_limit.left())
    values, duals = numbers[2 * rows : 2 * rows + columns], numbers[rows : 2 * rows]
    return _Run("infeasible" in verdict and not stopped, stopped, values, duals, log)


def _call(arguments: list[str], folder: Path, seconds: float) -> str | None:
    """PuLP's CBC or, where that cannot be started, one on the path.

    For macOS PuLP has only an Intel program, which Apple silicon does not run without Rosetta.
    """
    try:
        return _call_program(pulp.PULP_CBC_CMD.pulp_cbc_path, arguments, folder, seconds)
    except OSError as error:
        if other := shutil.which("cbc"):
            with suppress(OSError):
                return _call_program(other, arguments, folder, seconds)
        raise BackendError(
            f"PuLP's CBC does not run on this machine ({error}); put a cbc on the path "
            "(on macOS: brew install cbc), or use HiGHS (milp-highs, or --milp-backend HiGHS)"
        ) from error


def _call_program(program: str, arguments: list[str], folder: Path, seconds: float) -> str | None:
    """`subprocess.run` kills the child on a time-out, and on any exception such as Ctrl-C."""
    try:
        done = subprocess.run(
            [program, *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=seconds if seconds < 1e6 else None,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode:
        raise BackendError(f"CBC ended with exit code {done.returncode}")
    return done.stdout.decode("ascii", "replace")
