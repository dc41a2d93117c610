"""A config's text, and messages that point into it."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from ucbench.model.errors import InputError

# The way to a value, such as ("start", 1, "power_mw").
Key = tuple[str | int, ...]

_HEADER = re.compile(r"""\s*(\[\[?)([\w\-. "']+)\]\]?\s*(#.*)?$""")
_ASSIGNMENT = re.compile(r"""\s*([\w\-."'][\w\-. \t"']*)=""")


@dataclass
class Source:
    path: str
    text: str
    sha256: str
    notices: list[str] = field(default_factory=list)
    overridden: dict[Key, str] = field(default_factory=dict)  # each with its name as it was typed

    def error(self, key: Key, cause: str) -> InputError:
        """A fault at a key of the file may be due to an override of another key, so those are named too."""
        if self.overridden and not self._override_of(key):
            cause += f" (overridden: {shorten(', '.join(self.overridden.values()))})"
        return InputError(self.describe(key, cause))

    def notice(self, key: Key, cause: str) -> None:
        self.notices.append(self.describe(key, cause))

    def describe(self, key: Key, cause: str) -> str:
        if override := self._override_of(key):
            inside = f"{label(key)}: " if key not in self.overridden else ""
            return f"{self.path}, override {shorten(override)}: {inside}{cause}"
        line = self.line_of(key)
        return f"{self.path}{f', line {line}' if line else ''}: {label(key)}: {cause}"

    def _override_of(self, key: Key) -> str | None:
        """The last override that set this key, a table around it, or a key in it."""
        names = (
            name
            for other, name in reversed(self.overridden.items())
            if other[: len(key)] == key[: len(other)]
        )
        return next(names, None)

    def line_of(self, key: Key) -> int | None:
        """The key's line or, where it is missing or written inline, that of the table around it."""
        found = (self._lines.get(key[:length]) for length in range(len(key), 0, -1))
        return next(filter(None, found), None)

    @cached_property
    def _lines(self) -> dict[Key, int]:
        # No TOML parser keeps positions. This runs only for a message, on text that has parsed.
        lines: dict[Key, int] = {}
        counts: dict[Key, int] = {}
        table: Key = ()
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := _HEADER.match(line):
                table = _parts(header[2])
                lines.setdefault(table, number)
                if header[1] == "[[":
                    counts[table] = counts.get(table, -1) + 1
                    table += (counts[table],)
                    lines[table] = number
            elif assignment := _ASSIGNMENT.match(line):
                lines.setdefault(table + _parts(assignment[1]), number)
        return lines


def _parts(dotted: str) -> Key:
    return tuple(part.strip(" \t\"'") for part in dotted.split("."))


def label(key: Key) -> str:
    """A key as a user counts: `start[2].power_mw` is in the second `[[start]]`."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{shorten(part)}" for part in key)
    return "".join(parts).removeprefix(".")


def shorten(text: str, length: int = 80) -> str:
    return text if len(text) <= length else f"{text[:length]}..."
