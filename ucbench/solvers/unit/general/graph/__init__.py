"""The states that the sweep tells apart in a stretch, and the steps back through them."""
