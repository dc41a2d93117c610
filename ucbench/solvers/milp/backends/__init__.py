"""The solvers that a model is handed to. Each is a `matrix.Backend`."""
