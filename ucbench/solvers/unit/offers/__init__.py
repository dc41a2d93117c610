"""Many reserve offers, by Lagrangian relaxation of their blocks and lots.

Spread a block's pay over its steps in any shares, and let each step choose its own offers, in any amounts.
That leaves one concave function of the load for each step, which the DP adds to its margin as a bonus. Offers
that hold through their blocks earn just what they did, so whatever the shares,

    the optimum <= the optimum without reserves, with that bonus.

- `step_offers` finds the best offers for a headroom, and the bonus.
- `multipliers` moves the pay to the steps that offer least, which lowers the bound.
- `market` solves with a bonus, and fits whole offers to the loads of a schedule.
- `search` does both in turns, keeps the best parts of all schedules, and at last solves the worst exactly.
- `solver` leaves few offers to the DP alone.

docs/internals/offers.md explains the method.
"""
