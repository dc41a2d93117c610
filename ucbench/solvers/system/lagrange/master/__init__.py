"""The master problem: the cheapest mix of the schedules found so far that meets the system's rows.

Each unit mixes its own columns with weights that sum to 1. The dual of that is a problem in the prices alone,

    maximise  need @ y + sum over the units of (the least of cost - y @ entries among its columns)

for prices `y` within a box. It is solved by a dual simplex method with generalised upper bounds (Dantzig and
Van Slyke), whose basis has one row for each price however many units there are.

`layout` has the arrays, `columns` values them, `simplex` and `line_search` pivot, and `problem` is for
Python.
"""
