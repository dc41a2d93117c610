"""Dates, times of day and time zones, as instants."""
