"""The unit, the problem, the schedule and the validator. Of ucbench it imports only `jit`."""
