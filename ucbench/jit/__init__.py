"""Turns numba kernels into cached machine code. It knows nothing of units or solvers."""
