"""`dp` and `dpsp`: backward dynamic programming over continuous power.

Fix the last `on` step of a run, and call that choice a *candidate*. What the rest of the horizon is worth
from an earlier step t of that run is then a concave function of the power at t:

    f[t](p) = margin[t](p) + max of f[t + 1](q) over the q that the ramps allow after p

It begins at the last step as the margin plus the value of stopping. A start whose first `on` step is t
takes the best of the candidates that lie a minimum up time or more ahead. A stop takes the best start
that its downtime allows. So one backward sweep values every start and every stop:

    solver            the ways in from Python, beside `batch` and `separate_windows`
    setup, model      a plant's arrays as the kernel's `Model`
    work_space, work  the memory that a thread solves in, and its parts
    jobs              the kernel: both passes, for one unit, scenario or window after the other
    window            fits the `Model` to a job's steps and prices
    history           the state in which a window is entered and left
    margins           what a step earns on
    trajectories      what a start or a stop earns
    functions/        their `pieces`, a step back (`concave`, `operations`), and their values (`queries`)
    backward/         the `sweep`, with its `stops`, `starts` and `downtimes`; the `candidates` and their
                      `sharing` of one function, which `steady` and `decoupling` speed up; and the
                      `prediction` by which `dpsp` skips work
    trace             the forward pass, from the stored decisions to a schedule

The innermost loops count down with `while`, as numba spends several more registers on a falling `range`.
"""

COVERS = frozenset({"ramping", "chp"})  # of `Problem.rules`
