"""A config, from its text to the parts of a `Problem`. `assembly` puts them together."""
