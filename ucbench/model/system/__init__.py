"""Many units against a demand: the problem, its schedules and their validator."""
