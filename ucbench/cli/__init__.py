"""Parses arguments and prints. Heavy libraries are imported inside the commands."""
