"""A module for each kind of problem, with the functions of `kind.Problems`."""
