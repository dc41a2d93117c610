"""Price scenarios, from files or simulated, and the forecast that is learnt from them.

sets        a set of scenarios, and which of them the policy may learn from
costs       the prices of fuel and CO2, and the weights, that users' own scenarios may bring
simulation  what scenarios are drawn from: the three parts below
bootstrap   the shape and the noise of power
curves      the periods of a forward curve, which fix the means
levels      the correlated levels of power, fuel and CO2
learning    the policy's forecast
"""
