"""One PuLP model, and the solvers that it is handed to."""
