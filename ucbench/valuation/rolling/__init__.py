"""A rolling horizon: decide one period at a time, and carry the unit's state on.

A *window* is what one solve covers: the period that is decided, and the look-ahead beyond it.
A *seam* is the step at which one period ends and the next begins. `model/windows.py` lays both out.
A *quota* is a cap or a minimum.

    forecasts   a window's prices as they are seen when it is decided
    seams       what a window inherits: the unit's state, and reserve offers that are under way
    end_to_end  many windows for one set-up of the exact DP
    usage       what the decisions use of the sums that quotas limit
    rationing   how much of each quota falls to a window
    scarcity    the prices that a window pays, or is paid, for those sums
    loop        the windows in turn, and the way out of a dead end
"""
