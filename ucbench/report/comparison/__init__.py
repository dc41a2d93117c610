"""Stored runs side by side, and the gate's verdict on them."""
