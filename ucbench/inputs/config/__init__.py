"""A TOML config, from its text to the parts of a `Problem`. `ucbench.inputs.load` puts them together."""
