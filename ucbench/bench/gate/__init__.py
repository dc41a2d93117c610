"""Judges stored runs against a baseline."""
