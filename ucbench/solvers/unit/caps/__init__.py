"""Keeps caps and minimums with a solver that knows none, by branch and price.

Put a price y >= 0 on each capped sum A(x) <= b, and solve without caps. Whatever the prices,

    the optimum under the caps <= max over all schedules x of (revenue(x) - y A(x)) + y b.

A minimum is a cap on the sum's negative. Where a shortfall is allowed, its cost bounds the price.

- `pricing` makes that solve, by adding the prices to the problem's own costs.
- `columns` cuts each schedule found into its sections, which can be joined where two share a state.
- `master` finds their best convex combination under the `rows`. Its duals are the next prices (`relaxation`).
- `splicing` and `beam` join whole columns into a schedule that keeps the rows.
- `daily/` bounds daily caps run by run, since one price a day does that badly.
- `heuristics` has more ways to find good schedules.
- Where the best earns too little of the bound, `search` splits the problem as `branching` advises.
- `outcome` turns what the search has shown into an answer, and `conflict` says why there is no schedule.

docs/internals/caps.md explains the method.
"""

COVERS = frozenset({"caps", "minimums"})
