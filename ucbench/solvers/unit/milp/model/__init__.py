"""Our formulation: a module for each group of rules, and `formulation.py`, which joins them."""
