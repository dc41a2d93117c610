"""`dp` and `dpsp`: backward dynamic programming over continuous power.

Fix the last `on` step of a run, and call that choice a *candidate*. What the rest of the horizon is worth
from an earlier step t of that run is then a concave function of the power at t:

    f[t](p) = margin[t](p) + max of f[t + 1](q) over the q that the ramps allow after p

It begins at the last step as the margin plus the value of stopping. A start whose first `on` step is t
takes the best of the candidates that lie a minimum up time or more ahead. A stop takes the best start
that its downtime allows. So one backward sweep values every start and every stop:

    margins      what a step earns on, and on a trajectory
    concave      the functions, and one step back in time
    restarts     the best start after a stop
    candidates   which functions are kept, and how they come to share one
    prediction   the bounds by which `dpsp` ranks candidates and skips work
    stops        a stop's value, and whether it becomes a candidate
    starts       a start's value
    sweep        the backward pass
    trace        the forward pass, from the stored decisions to a schedule
    layout       the arrays that these work in
    passes       both passes as one compiled call, and the history
    setup        a `Problem` as those arrays
    solver       the way in from Python
"""
