"""Tables and documents as Markdown, CSV, LaTeX, HTML and terminal text."""
