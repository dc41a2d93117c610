"""Solves one plant under many scenarios of prices, on several threads."""

import math
import os
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ucbench.model.accounts import Accounts
from ucbench.model.errors import InputError
from ucbench.model.fields import of_type, whole
from ucbench.model.problem import Floats, Problem
from ucbench.model.series import number_series
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.registry import DEFAULT_SOLVER, Family, find, solver_info
from ucbench.solvers.solution import judge
from ucbench.solvers.unit.choose import is_convex

if TYPE_CHECKING:
    import polars as pl

_COST_FIELDS = {"fuel": "fuel_eur_per_mwh", "co2": "co2_eur_per_t"}
_ACCOUNTS = ("revenue_eur", *(each.name for each in fields(Accounts) if each.type is float))
_COLUMNS = (*_ACCOUNTS, "starts", "bound_eur")
_BLOCK_STEPS = 2**13  # of the scenarios that one call of the compiled loop solves
_WAIT_S = 0.5  # between two looks for Ctrl-C, and for the other threads after it


@dataclass(frozen=True, kw_only=True, eq=False)
class Solutions:
    """The results of `solve_many`, in the order of the scenarios. Schedules are not kept."""

    solver: str
    status: tuple[Status, ...] = field(repr=False)
    reason: tuple[str, ...] = field(repr=False)
    _figures: Floats = field(repr=False)  # a row for each of `_COLUMNS`

    def __len__(self) -> int:
        return len(self.status)

    @property
    def revenue_eur(self) -> Floats:
        """NaN where a scenario has no valid schedule."""
        revenues: Floats = self._figures[0]
        return revenues

    def frame(self) -> "pl.DataFrame":
        """A row a scenario: its number from 0, status, accounts, the solver's bound and any reason."""
        import polars as pl

        figures = {
            name: pl.Series(values, nan_to_null=True)
            for name, values in zip(_COLUMNS, self._figures, strict=True)
        }
        figures["starts"] = figures["starts"].cast(pl.Int64)
        status = [each.value for each in self.status]
        return pl.DataFrame(
            {"scenario": range(len(self)), "status": status, **figures, "reason": self.reason}
        )


def solve_many(
    problem: Problem,
    prices: Any = None,
    *,
    fuel: Any = None,
    co2: Any = None,
    jobs: int | None = None,
    solver: str = DEFAULT_SOLVER,
    **options: Any,
) -> Solutions:
    """Solve a problem once for each scenario, and validate each schedule. Ctrl-C stops it.

    Args:
        problem: The plant, and the prices that a scenario does not replace.
        prices: Prices of power: a matrix or a list of series, with a row a scenario and a column a step.
        fuel: Prices of fuel per thermal MWh, likewise. A row of one value holds for all steps.
        co2: Prices of CO2 per tonne, likewise.
        jobs: How many threads to use; by default one a core. The results do not depend on it.
        solver: As for `solve`.
        **options: As for `solve`. They apply to each scenario, `time_limit` too.

    Raises:
        InputError: A row is not what it must be. The message gives the first such row, counted from 0.

    >>> import ucbench
    >>> problem = ucbench.load("configs/ccgt.toml", steps=96)
    >>> many = ucbench.solve_many(problem, prices=[[0] * 96, problem.price_eur_per_mwh + 20])
    >>> (many.revenue_eur > 0).tolist()
    [False, True]
    """
    steps = of_type("problem", problem, Problem).steps
    given = {"prices": prices, "fuel": fuel, "co2": co2}
    matrices = {name: _rows(name, matrix) for name, matrix in given.items() if matrix is not None}
    count, settings, run = _count(matrices), Options(**options), find(solver)
    threads = min(_cores() if jobs is None else whole("jobs", jobs, 1), count)
    figures, status, reason = np.full((len(_COLUMNS), count), math.nan), [Status.ERROR] * count, [""] * count

    def series(name: str, row: int) -> Any:
        values = matrices[name][row]
        return values[0] if name != "prices" and np.shape(values) == (1,) else values

    def check(row: int) -> None:
        with _naming(row):
            for name in matrices:
                number_series(name, series(name, row), steps)

    def scenario(row: int) -> Problem:
        changed = problem.with_prices(series("prices", row)) if "prices" in matrices else problem
        costs = {key: series(name, row) for name, key in _COST_FIELDS.items() if name in matrices}
        return replace(changed, **costs) if costs else changed

    def solve(block: int) -> None:
        scenarios = {}
        for row in range(block * block_size, min((block + 1) * block_size, count)):
            with _naming(row):
                scenarios[row] = scenario(row)
        answers = together(list(scenarios.values())) if together else [None] * len(scenarios)
        for (row, each), answer in zip(scenarios.items(), answers, strict=True):
            with _naming(row):
                found = judge(each, solver, answer or run(each, settings))
            status[row], reason[row], accounts = found.status, found.reason, found.accounts
            if accounts:
                figures[:-2, row] = [getattr(accounts, name) for name in _ACCOUNTS]
                figures[-2, row] = sum(accounts.starts.values())
            if found.bound_eur is not None:
                figures[-1, row] = found.bound_eur

    together = _compiled_loop(problem, solver, settings)
    block_size = max(1, min(_BLOCK_STEPS // steps, count // threads)) if together else 1
    _for_each(check, count, threads)  # so that a bad row does not cost the work on all before it
    # A solver that prints redirects the output, and threads that each put it back could leave it so.
    with nullcontext() if solver_info(solver).family is Family.DP else redirect_stdout(sys.stderr):
        _for_each(solve, math.ceil(count / block_size), threads)
    return Solutions(solver=solver, status=tuple(status), reason=tuple(reason), _figures=figures)


def _compiled_loop(
    problem: Problem, solver: str, options: Options
) -> Callable[[list[Problem]], list[Answer | None]] | None:
    """Solves several scenarios in one call, where the solver and the plant allow it.

    It leaves to the solver itself those that the kernel does not cover, or that need a reason for failing.
    """
    if solver not in ("dp", "dpsp") or options.time_limit or not is_convex(problem):
        return None
    from ucbench.solvers.unit.batch import Batch, Schedules, WorkSpace

    spaces = defaultdict[int, WorkSpace](WorkSpace)

    def solve(scenarios: list[Problem]) -> list[Answer | None]:
        if not all(map(is_convex, scenarios)):
            return [None] * len(scenarios)
        batch = Batch(scenarios, predict=solver == "dpsp")
        out = Schedules.empty(len(batch), batch.steps, chp=batch.has_chp)
        batch.solve(
            spaces[threading.get_ident()], out, np.array([each.price_eur_per_mwh for each in scenarios])
        )
        return [
            Answer(Status.OPTIMAL, out.schedule(row), value) if value > -math.inf else None
            for row, value in enumerate(out.value.tolist())
        ]

    return solve


@contextmanager
def _naming(row: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"row {row}: {error}") from None
    except Exception as error:
        error.add_note(f"in row {row}")
        raise


def _rows(name: str, given: Any) -> Any:
    """Something that gives a row by its number. An array is not copied."""
    rows = given if isinstance(given, np.ndarray | list | tuple) else np.asarray(given)
    shape = rows.shape if isinstance(rows, np.ndarray) else (len(rows), 0)
    if len(shape) != 2 or not all(hasattr(row, "__len__") for row in rows):
        raise InputError(f"{name} must have a row for each scenario, and in it a value for each step")
    return rows


def _count(matrices: dict[str, Any]) -> int:
    counts = {name: len(rows) for name, rows in matrices.items()}
    if not any(counts.values()):
        raise InputError("there are no scenarios: give prices, fuel or co2, with a row for each")
    if len(set(counts.values())) > 1:
        found = " and ".join(f"{name} has {count}" for name, count in counts.items())
        raise InputError(f"each matrix must have a row for each scenario, but {found}")
    return max(counts.values())


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _for_each(do: Callable[[int], None], count: int, threads: int) -> None:
    """Rows are taken in order, so of those that fail the first is the same for any number of threads.

    The calling thread works too, and so sees Ctrl-C. An executor would then wait for all that are under way,
    and it would hold an object for every row.
    """
    rows, lock, errors, stop = iter(range(count)), threading.Lock(), dict[int, Exception](), threading.Event()

    def work() -> None:
        while not stop.is_set():
            with lock:
                row = next(rows, None)
            if row is None:
                return
            try:
                do(row)
            except Exception as error:
                errors[row] = error
                stop.set()

    others = [threading.Thread(target=work, daemon=True) for _ in range(threads - 1)]
    try:
        for thread in others:
            thread.start()
        work()
        for thread in others:
            while thread.is_alive():
                thread.join(_WAIT_S)
    finally:
        stop.set()
        for thread in filter(threading.Thread.is_alive, others):
            thread.join(_WAIT_S / threads)
    if errors:
        raise errors[min(errors)]
