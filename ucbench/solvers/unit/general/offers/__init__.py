"""Reserve offers: what they earn, which to try, and how they are held through their blocks."""
