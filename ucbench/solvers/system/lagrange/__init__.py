"""`lagrange`: prices on demand and reserve split a system into units for the exact DP."""
