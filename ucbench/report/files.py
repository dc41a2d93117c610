"""Moved to `ucbench.files`."""

from ucbench.files import write_file as write_file
