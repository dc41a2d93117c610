"""The parts that the reader's messages share."""

from collections.abc import Sequence


def fix(option: str, value: str | None = None) -> str:
    """An option as a flag, and as a key of a series' table in a config."""
    flag = f"--{option.replace('_', '-')}"
    if value is None:
        return f"{flag} (in a config: {option} = true)"
    literal = value if value.isdigit() else f'"{value}"'
    return f"{flag} {value} (in a config: {option} = {literal})"


def quoted(text: str, longest: int = 80) -> str:
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= longest else f'"{text[: longest - 3]}..."'


def listed(names: Sequence[str], most: int = 60) -> str:
    """One name to a line."""
    lines = [quoted(name, 120) for name in names[:most]]
    if len(names) > most:
        lines.append(f"and {len(names) - most} more")
    return "".join(f"\n  {line}" for line in lines)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
