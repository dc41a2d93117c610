"""A system as one MILP, in the tight formulation of Knueven, Ostrowski and Watson (2020).

`algebra` writes rows for all steps at once, `commitment` and `dispatch` have a unit's rows, `formulation`
joins the units, and `solver` calls a backend.
"""
