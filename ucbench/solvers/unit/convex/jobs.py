"""The kernel: does one job after the other. A job is a unit, a scenario or a window; see `JOB`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, at, ix
from ucbench.jit.kernels import inline, kernel
from ucbench.jit.structs import overwrite
from ucbench.jit.views import section
from ucbench.model.problem import Floats
from ucbench.solvers.unit.convex import history, window
from ucbench.solvers.unit.convex.backward import sweep
from ucbench.solvers.unit.convex.model import NEVER, Allowed, Model, States
from ucbench.solvers.unit.convex.work import Work

# A call returns after about this much work, in steps of the sweep, so that Python can look at the clock.
_PAUSE_AFTER = 2**16


@kernel
def advance(
    model: Model,
    work: Work,
    first: int,
    scale: int,
    resume: bool,
    jobs: Records,
    rows: NDArray[np.int64],
    prices: Floats,
    reserve_prices: Floats,
    allowed: Allowed,
    values: Floats,
    states: States,
    power: Floats,
    reserve: Floats,
    chp: Floats,
    predict: bool,
) -> bool:
    """Do the jobs of `rows[first:]`. False is a pause, after which the same call with `resume` goes on.

    It also ends, with `work.done` at that row, if a buffer overflows or a job that others follow has no
    schedule. `scale` enlarges the buffers for the first job. `model` is scratch.

    `jobs` and each matrix have a row for each of `values`, or one for all. A matrix that is not wanted has
    no columns. The inputs' columns are the problem's steps.
    """
    counts = work.counts
    if not resume:
        work.sweep.predict, work.overflow, work.done = predict, False, first
        counts.stops_allowed = counts.stops_valued = counts.steps_allowed = counts.steps_valued = 0
        counts.misses = counts.function_steps = 0
    effort = 0
    while work.done < len(rows):
        row = rows[ix(work.done)]
        job = at(jobs, row)
        if not resume:
            overwrite(model, job.model)
            work.result.states = section(states[_row(states, row)], job.written, job.steps)
            work.result.power = work.shared.peaks = section(power[_row(power, row)], job.written, job.steps)
            work.result.reserve = section(reserve[_row(reserve, row)], 0, reserve.shape[1])
            window.enter(model, work, job, scale if work.done == first else 1)
            window.set_prices(model, work, prices[_row(prices, row)])
            if not model.is_plain and reserve_prices.shape[1]:
                window.pay_for_reserve(model, work, reserve_prices[_row(reserve_prices, row)])
            if allowed.shape[1]:
                window.restrict(model, work, allowed[_row(allowed, row)])
            history.find_entry(model, work, job)
            sweep.begin_sweep(model, work)
        resume = False
        while not (sweep.is_swept(model, work) or work.overflow):
            if effort > _PAUSE_AFTER:
                return False
            effort += work.sweep.chunk_from - counts.function_steps * model.step_effort
            sweep.sweep_chunk(model, work)
            effort -= work.sweep.chunk_from - counts.function_steps * model.step_effort
        value = values[ix(row)] = NEVER if work.overflow else history.follow_best(model, work, job.kept)
        counts.stops_valued += work.candidates.decided
        if work.overflow or (job.is_followed and value == NEVER):
            break
        if job.is_followed:
            history.carry(work, job.kept, jobs[ix(row + 1)])
        if not model.is_plain and model.has_chp and value > NEVER:
            window.deliver_heat(model, work, section(chp[_row(chp, row)], job.written, job.kept))
        work.done += 1
    return True


@inline
def _row(matrix: NDArray[Any], row: int) -> Any:
    return ix(min(row, len(matrix) - 1))
