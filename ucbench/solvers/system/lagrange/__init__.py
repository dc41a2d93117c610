"""`lagrange`: prices on demand and reserve split a system into units for the exact DP.

`coupling` has the rows that get prices, `fleet` the units' replies, and `master/` mixes those. `relaxation`
joins the three into a bound. `dive` and `heuristics` make schedules, `branching` raises the bound further,
and `search` gives each its turn. docs/internals/systems.md explains the method.
"""
