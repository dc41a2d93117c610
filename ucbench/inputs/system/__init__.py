"""Systems from a pglib-uc case or a TOML file, and their schedules from a table."""
