"""A `Problem` as the structs of `layout`."""
