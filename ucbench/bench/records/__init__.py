"""Run records: their format, their folders, and resuming them."""
