"""A study's plan, and how its tasks are done on this machine or on a cluster."""
