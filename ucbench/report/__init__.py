"""Run records and schedules in; tables, figures and HTML out. Reports know no solvers."""
