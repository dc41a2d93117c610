"""The value of being on as a function of the load, and the paths that earn it."""
