"""The exact DP for any plant without caps. `docs/internals/general-dp.md` describes the method.

It sweeps back through the horizon with two rules relaxed: the ramps are left out of some stretches, and the
clocks of the minimum times are rounded down. So no value is below the true one. Wherever the best path leans
on a relaxation, that is tightened, and the sweep goes back there. A best path that leans on none is optimal.

    setup/      a plant as the arrays of `layout`
    functions/  values as piecewise linear functions of the load, and the paths that earn them
    graph/      the states of a stretch: a mode and its clocks
    offers/     reserve offers, held through their blocks
    sweep/      the backward pass, its refinement, and the schedule
"""

COVERS = frozenset({"modes", "chp", "ramping", "reserves"})  # of `Problem.rules`
