"""`dp` and `dpsp`: exact dynamic programming over continuous power."""
