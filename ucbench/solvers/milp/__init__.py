"""What all MILPs share: a model as arrays, and the solvers that it is handed to."""
