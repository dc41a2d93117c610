"""The report on a sensitivity study."""
