"""What `solve` and `check` print about a problem and a schedule, as text or as JSON."""

from ucbench.cli.summary.printing import print_json, print_text

__all__ = ["print_json", "print_text"]
