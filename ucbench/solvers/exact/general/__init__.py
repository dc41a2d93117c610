"""The exact DP for margins that are not concave, and for reserve offers. See docs/general-dp.md.

solver, tangents        the way in; a quadratic curve as straight lines
setup, offer_tables     a `Problem` as the arrays of `layout`
sweep                   the backward pass, over `downtime`, `runs` and `trajectories`
runs                    a step back while on, over `blocks` for the offers
blocks, pay             which offers to try, and what they earn
piecewise, paths        the value functions, and the decisions behind their pieces
trace                   the forward pass
"""
