"""Plots of schedules and prices, and the style that all figures share."""
