"""Parses a config, and shows the fix for the slips that people make when they type TOML."""

import re
from itertools import islice
from os import PathLike, fspath
from typing import Any

import tomli

from ucbench.inputs.config.document.hints import advice_on_per_cent
from ucbench.inputs.config.document.source import Source, shorten
from ucbench.inputs.text import read_text
from ucbench.model.errors import InputError

MAX_CONFIG_BYTES = 2**20
_MOST_QUESTIONED = 500  # more than a valid config has; each costs a pass over the text

_ASSIGNMENT = re.compile(r"""\s*([\w.-]+)\s*([=:])\s*((?:"[^"]*"|'[^']*'|[^#])*)""")
# What word processors, web pages and PDFs put in place of quotes, minus signs and spaces.
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\u00a0\u202f\u2009", " ")
)
_TRAJECTORY = re.compile(r"(power_mw|heat_mw)[ \t]*=[ \t]*\[([^\[\]#]*)\]")
_POINT_AS_THOUSANDS = re.compile(r"(cost_eur|om_eur_per_h)[ \t]*=[ \t]*([1-9]\d{0,2})\.(\d\d0)\b")


def parse(name: str | PathLike[str]) -> tuple[Source, dict[str, Any]]:
    path = fspath(name)
    file = read_text(path, limit_bytes=MAX_CONFIG_BYTES)
    source = Source(path, file.text, file.sha256, [f"{path}: {each}" for each in file.notices])
    try:
        document = tomli.loads(source.text)
    except tomli.TOMLDecodeError as error:
        line = source.text.split("\n")[error.lineno - 1].strip()
        cause = _advice(line, error.msg) or f"not valid TOML: {error.msg}"
        shown = f"{shorten(line)}: " if line else ""
        raise InputError(f"{path}, line {error.lineno}: {shown}{cause}") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{path}: not a config: a key or value is nested too deeply or is too long"
        ) from None
    _question_numbers(source)
    return source, document


def _question_numbers(source: Source) -> None:
    """Two continental habits give valid TOML with another meaning."""

    def place(match: re.Match[str]) -> str | None:
        *earlier, start_of_line = source.text[: match.start()].split("\n")
        return None if "#" in start_of_line else f"{source.path}, line {len(earlier) + 1}: {match[1]}"

    for match in islice(_TRAJECTORY.finditer(source.text), _MOST_QUESTIONED):
        values = " ".join(match[2].split())
        mixed = re.search(r"\d,\d", values) and re.search(r",\s+\d", values)
        if mixed and not re.search(r"\.|\d,\d+,\d", values) and (where := place(match)):
            raise InputError(
                f"{where}: [{shorten(values)}] may hold decimal commas; write [{shorten(_points(values))}] "
                "or, if each is a number of its own, put a space after every comma"
            )
    for match in islice(_POINT_AS_THOUSANDS.finditer(source.text), _MOST_QUESTIONED):
        if where := place(match):
            number = float(f"{match[2]}.{match[3]}")
            source.notices.append(f"{where}: read as {number:g}; for thousands write {match[2]}{match[3]}")


def _points(text: str) -> str:
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def _advice(line: str, complaint: str) -> str | None:
    if len(line) > 1000:
        return None
    if (plain := line.translate(_TYPOGRAPHY)) != line and _parses(plain):
        return f"it has a typographic quote, dash or space; write {plain}"
    if complaint.startswith(("Cannot overwrite", "Cannot declare")):
        repeatable = re.match(r"\[+(start|window|reserve|cap)\]", line)
        return f"write [[{repeatable[1]}]] above each one" if repeatable else "this is given twice; keep one"
    if line.startswith("```"):
        return "this marks a block of code on a web page, and is no part of the config; remove the line"
    if line.startswith((";", "//")):
        return "a comment begins with #"
    if not (match := _ASSIGNMENT.match(line)):
        return None
    key, value = match[1], match[3].strip()
    if match[2] == ":":
        return f"a key takes an equals sign; write {key} = {value}"
    if not value:
        return "the value is missing; give one, or remove the line"
    if value.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        return "must be a finite number; for no limit, leave the key out"
    if value.endswith("%") or (value.startswith("[") and "%" in value):
        return advice_on_per_cent(key, value)
    if grouped := re.fullmatch(r"(-?[1-9]\d{0,2}),(\d{3})", value):
        whole, rest = grouped.groups()
        return f"a number takes no comma; write {key} = {whole}{rest} or {key} = {whole}.{rest}"
    for cause, mended in _mendings(value):
        if mended != value and _parses(f"x = {mended}"):
            return f"{cause}; write {key} = {mended}"
    return None


def _mendings(value: str) -> list[tuple[str, str]]:
    """What may be wrong with a value, and how it would then be written. The likeliest comes first."""
    mendings = [("a backslash in double quotes begins an escape", re.sub(r"\\+", "/", value))]
    if re.fullmatch(r"-?\d{1,3}((,\d{3}){2,}|(\.\d{3}){2,})", value):
        mendings.append(("a number takes no thousands separators", re.sub("[.,]", "", value)))
    if re.fullmatch(r"-?\d{1,3}(([ ',]\d{3})+\.\d+|([ '.]\d{3})+,\d+|([ ']\d{3})+)", value):
        digits = re.sub(r"[ ']|[.,](?=.*[.,])", "", value)
        mendings.append(("a number takes no thousands separators", _points(digits)))
    if date := re.fullmatch(r'"?(\d\d?)\.(\d\d?)\.(\d{4})(?:[ T](\d\d?):(\d\d)(?::00)?)?"?', value):
        day, month, year, hour, minute = (int(part or 0) for part in date.groups())
        mendings.append(
            ("a time begins with the year", f"{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:00")
        )
    if not value.startswith(("[", "{")) or ";" in value:
        mendings.append(("the decimal mark is a point", _points(value).replace(";", ",")))
    if re.fullmatch(r"[\d. ]+(, [\d. ]+)+", value):
        mendings.append(("a list takes brackets", f"[{value}]"))
    mendings.append(
        ("a number needs a digit on both sides of its point", re.sub(r"^\.", "0.", value).rstrip("."))
    )
    if value.lower() in ("true", "false"):
        mendings.append(("true and false are written in lower case", value.lower()))
    if with_unit := re.fullmatch(r"(-?[\d.,]+) *(?:[a-zA-Z€$][\w/€]*)", value):
        mendings.append(("the key's name gives the unit", _points(with_unit[1])))
    if re.fullmatch(r"""(?:[^\W\d]|\.\.?[/\\]|/)[^"']*""", value):
        mendings.append(("text takes quotes", '"' + value.replace("\\", "/") + '"'))
    return mendings


def _parses(text: str) -> bool:
    try:
        tomli.loads(text)
    except (tomli.TOMLDecodeError, RecursionError):
        return False
    return True
