"""Cells as numbers in a known unit, at even steps."""
