"""`Problem` in, schedule out. Solvers know no files and never score themselves."""
