"""The parts that the reader's messages share."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

_FLAG = r"(?<!\S)--([a-z]+(?:-[a-z]+)?)\b"
_ADVICE = r"--[a-z-]+ (?:(?!--).){0,300}?\(in a config: (\w+ = (?:\{.*? \}|\".*?\"|\w+))\)"


def fix(option: str, value: str | None = None) -> str:
    """An option as a flag, and as a key of a series' table in a config."""
    flag = f"--{option.replace('_', '-')}"
    if value is None:
        return f"{flag} (in a config: {option} = true)"
    return f"{flag} {_argument(value)} (in a config: {option} = {value if value.isdigit() else toml(value)})"


def fix_where(column: str, value: str) -> str:
    return f"--where {_argument(f'{column}={value}')} (in a config: where = {toml({column: value})})"


def _argument(text: str) -> str:
    """Double quotes work in every shell, but keep neither `$` nor themselves."""
    if re.fullmatch(r"[\w/:=.,+-]+", text):
        return text
    return "'" + text.replace("'", "'\\''") + "'" if re.search(r'["$`\\!]', text) else f'"{text}"'


def toml(value: Any) -> str:
    """A text, number, flag or table as a config writes it, on one line."""
    if isinstance(value, Mapping):
        keys = (key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml(key) for key in value)
        pairs = (f"{key} = {toml(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if not isinstance(value, str):
        return str(value).lower().removesuffix(".0")
    escaped = value.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in escaped) + '"'


def quoted(text: str, longest: int = 80) -> str:
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= longest else f'"{text[: longest - 3]}..."'


def listed(names: Sequence[str], most: int = 60) -> str:
    """One name to a line."""
    lines = [quoted(name, 200) for name in names[:most]]
    if len(names) > most:
        lines.append(f"and {len(names) - most} more")
    return "".join(f"\n  {line}" for line in lines)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def for_python(message: str, *, in_table: bool) -> str:
    """The advice for data from memory: as keywords of `load`, or as keys of the series' table."""

    def keyword(advice: re.Match[str]) -> str:
        ((key, value),) = tomllib.loads(advice[1]).items()
        return f'{{"file": data, "{key}": {value!r}}}' if in_table else f"{key}={value!r}"

    with suppress(ValueError):  # a cell may look like advice
        message = re.sub(_ADVICE, keyword, message)
    return re.sub(_FLAG, lambda flag: flag[1].replace("-", "_"), message)
