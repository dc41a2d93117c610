"""The backward pass over starts, runs and stops, and the forward pass that follows its decisions."""
