"""The project's own speed targets, each a ratio within one run."""
