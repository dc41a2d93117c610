"""A bound and a commitment under daily caps and minimums, from a DP that takes one day at a time.

One price a day cannot tell a run on each day from one of twice the length on every other day. So this DP
counts the steps that each day has used, which keeps a limit on hours exactly. A limit on fuel or energy is
tried at several prices, and for each count of steps and each state at the day's end the lowest result holds.

- `layers` takes the value of running one step back, as a function of the mode and the load.
- `runs` values all of a day's runs with a few such steps for each stop.
- `days` joins the runs, and carries the best ways from one day to the next.
- `quotas` chooses the rows and their prices, and `solver` turns the result into a decision.
- `search` calls it and makes schedules of the decisions, and `windows` makes more where the DP is weak.
"""
