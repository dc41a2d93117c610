"""Fleets from Power Grid Lib's unit commitment cases (pglib-uc), as configs."""
