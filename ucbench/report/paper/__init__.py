"""The report on the paper's whole evaluation."""
