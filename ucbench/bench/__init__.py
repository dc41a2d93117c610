"""Isolated workers, measurement, run records and regression statistics."""
