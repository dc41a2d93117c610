"""Users' files in, `Problem` out."""
