"""The methods that schedule one plant against prices."""
