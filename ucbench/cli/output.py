"""Messages on standard error."""

import re
import sys

# Control characters in a name or a file could rewrite the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def warn(message: str, label: str = "notice") -> None:
    print(f"{label}: {printable(message)}", file=sys.stderr)
