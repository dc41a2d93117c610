"""The unit, the problem, the schedule and the validator. Imports nothing else of ucbench."""
