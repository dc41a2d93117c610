"""The tally lives beside this package."""

from ucbench.solvers.unit.tally import ENERGY, FUEL, STARTS, STEPS, Tallier

__all__ = ["ENERGY", "FUEL", "STARTS", "STEPS", "Tallier"]
