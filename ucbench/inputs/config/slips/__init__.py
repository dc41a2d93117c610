"""Notices on a config that is valid, but hardly means what was typed.

A slip is a value in the wrong unit or key, seen from what it implies, or a setting that has no effect. Each
gets one notice that says what was understood and what to write instead. None is refused: it may be meant.
"""

from collections.abc import Iterator

from ucbench.inputs.config.document.source import Key

# Each slip's key, and what its notice says.
Slips = Iterator[tuple[Key, str]]
