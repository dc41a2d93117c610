"""Keeps caps with a solver that knows none, by branch and price.

Put a price y >= 0 on each capped sum A(x) <= b, and solve without caps. Whatever the prices,

    the optimum under the caps <= max over all schedules x of (revenue(x) - y A(x)) + y b.

- `pricing` makes that solve, by adding the prices to the problem's own costs.
- `tally` and `pieces` cut each schedule found into pieces, which can be joined where two share a state.
- `master` finds the best mix of the pieces under the `rows`. Its duals are the next prices (`relaxation`).
- `splicing` and `beam` join whole pieces into a schedule that keeps the caps.
- `daily_hours` and `runs` keep a daily cap on hours exactly, which prices do badly.
- `heuristics` has more ways to find good schedules.
- Where the best earns too little of the bound, `search` splits the problem as `branching` advises.
- `outcome` turns what the search has shown into a status and a reason.

docs/caps.md explains the method to users.
"""
