"""A rolling horizon: decide one period at a time, and carry the unit's state on.

A *window* is what one solve covers: the period that is decided, and the look-ahead beyond it.
A *seam* is the step at which one period ends and the next begins. `model/windows.py` lays both out.

    forecasts   a window's prices as they are seen when it is decided
    seams       what a window inherits: the unit's state, and reserve offers that are under way
    rationing   how much of each cap a window may use
    scarcity    the price that a window pays for it
    compiled    many windows in one call of the exact DP
    loop        the windows in turn, and the way out of a dead end
"""
