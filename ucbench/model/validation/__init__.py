"""The parts of `ucbench.model.validator`. They share no code with any solver."""
