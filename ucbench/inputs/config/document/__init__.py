"""A config as tables of checked values: from its text or a dict, with its overrides."""
