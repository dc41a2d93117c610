"""The concave functions of power: how they are stored, taken a step back, read and compared."""
