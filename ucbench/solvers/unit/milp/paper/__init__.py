"""`milp-paper`: the formulation of Putz et al., solved in one piece."""
