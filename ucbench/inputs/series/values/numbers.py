"""Cells as numbers. The decimal mark is settled from the whole column, and never guessed in silence."""

import re
from collections.abc import Callable
from typing import Literal

import numpy as np
import polars as pl

from ucbench.inputs.series.limits import MAX_MAGNITUDE
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.values.currencies import COMMON_CODES, SIGNS
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

Mark = Literal["point", "comma"]

_WORDS_FOR_NOTHING = (
    "- -- \u2013 \u2014 . ? n/e n/a N/A #N/A #NV NA na NaN nan NAN null NULL None n.a. n.v. k.A."
)
BLANKS = ["", *_WORDS_FOR_NOTHING.split()]

_CURRENCY = (
    rf"(?:(?:[ACRS]|US|AU|CA|NZ)?\$|[{SIGNS}]|{'|'.join(COMMON_CODES.split())}|Eur|zł|Kč|TL|Ft|kr|lei)"
)
UNIT_IN_CELL = rf"(?:(?:{_CURRENCY}|ct|øre|öre)(?:\s?/\s?(?:[kM]Wh|MW|MMBtu|GJ|therm|t))?|[kMG]Wh?|%)"
_NUMBER = re.compile(
    rf"'?\(?[-+\u2212\u2013]?\s?(?:{_CURRENCY}\s?)?[-\u2212]?"
    r"(?:[0-9]{1,3}(?:[.,'\u2019\s][0-9]{3})+(?:[.,][0-9]+)?|[0-9]+[.,]?[0-9]*|[.,][0-9]+)"
    rf"(?:[eE][-+]?[0-9]+)?-?\s?{UNIT_IN_CELL}?\)?"
)
# Applied in turn, these leave digits, a sign, points and commas.
_CLEANING = (
    (rf"\s?{UNIT_IN_CELL}\s?|^'", ""),
    (r"[\u2212\u2013]\s?|- ", "-"),
    (r"^\((.*)\)$", "-$1"),
    (r"^([^-]+)-$", "-$1"),
    (r"(\d)['\u2019\s](\d{3})\b", "$1$2"),
)
_SIGNS = {"point": (".", ","), "comma": (",", ".")}  # the decimal mark, and the one between thousands
_OPEN = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"  # 1.234 and 1,234: a little over one, or over a thousand


def looks_like_number(cell: str) -> bool:
    return len(cell) < 48 and _NUMBER.fullmatch(cell) is not None


def read_numbers(
    cells: pl.Series,
    place: Callable[[int], str],
    *,
    stated: Mark | None,
    usual: Callable[[pl.Series], Mark | None],
) -> Floats:
    """NaN stands for a blank. `usual` is asked where no cell shows the decimal mark."""
    text = cells.set(cells.is_in(BLANKS), None)
    mark = stated or _shown_by_first(text)
    # Nearly every file has plain numbers, and the first of them shows the mark.
    values = _cast(text, mark) if mark else None
    if values is None or values.null_count() > text.null_count():
        for pattern, replacement in _CLEANING:
            text = text.str.replace_all(pattern, replacement)
        mark = stated or _settle(text, place, usual)
        values = _cast(_without_thousands(text, mark), mark)
    numbers: Floats = values.to_numpy()
    wrong = np.flatnonzero(text.is_not_null().to_numpy() & ~(np.abs(numbers) <= MAX_MAGNITUDE))
    if wrong.size:
        row = int(wrong[0])
        raise InputError(f"{place(row)}: {quoted(cells[row])} {_fault(cells[row], numbers[row], mark)}")
    return numbers


def shown_mark(text: pl.Series) -> Mark | None:
    """The decimal mark that most cells show beyond doubt."""
    telling = text.filter(~text.str.contains(_OPEN))
    points = telling.str.contains(r"^[-+]?[\d,]*\.\d+([eE][-+]?\d+)?$").sum()
    commas = telling.str.contains(r"^[-+]?[\d.]*,\d+([eE][-+]?\d+)?$").sum()
    return None if not (points or commas) else "point" if points >= commas else "comma"


def _shown_by_first(text: pl.Series) -> Mark | None:
    for cell in text.head(50).drop_nulls():
        if not re.match(_OPEN, cell) and (plain := re.fullmatch(r"-?\d+([.,])\d+", cell)):
            return "point" if plain[1] == "." else "comma"
    return None


def _settle(text: pl.Series, place: Callable[[int], str], usual: Callable[[pl.Series], Mark | None]) -> Mark:
    undecided = text.str.contains(_OPEN).arg_true()
    mark = shown_mark(text) or (usual(text.drop_nulls()) if len(undecided) else "point")
    if mark is None:
        cell = text[undecided[0]]
        small, large = cell.replace(",", "."), re.sub("[.,]", "", cell)
        raise InputError(
            f"{place(undecided[0])}: {quoted(cell)} may be {small} or {large}; "
            f"name the decimal mark with {fix('decimal', 'comma')} or --decimal point"
        )
    return mark


def _cast(text: pl.Series, mark: Mark) -> pl.Series:
    if mark == "comma":
        text = text.set(text.str.contains(".", literal=True), None).str.replace(",", ".", literal=True)
    return text.cast(pl.Float64, strict=False)


def _without_thousands(text: pl.Series, mark: Mark) -> pl.Series:
    decimal, between = _SIGNS[mark]
    grouped = text.str.contains(rf"^[-+]?[1-9]\d{{0,2}}([{between}]\d{{3}})+([{decimal}]\d*)?$")
    return text.str.replace_all(between, "", literal=True).zip_with(grouped.fill_null(False), text)


def _fault(cell: str, number: float, mark: Mark | None) -> str:
    if np.isfinite(number):
        return f"is beyond the limit of {MAX_MAGNITUDE:,.0f}"
    if np.isnan(number) and looks_like_number(cell):
        return f"does not fit the column's decimal {mark}"
    return "is not a number"
