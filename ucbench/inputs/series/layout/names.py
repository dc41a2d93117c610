"""Columns by the names that users give them."""

import re
import unicodedata

from ucbench.inputs.series.layout.table import Column, Table
from ucbench.inputs.series.messages import listed, quoted
from ucbench.model.errors import InputError


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def without_accents(name: str) -> str:
    """Ö, Ø and Oe all become o, and an underscore a space."""
    letters = unicodedata.normalize("NFKD", folded(name.replace("_", " ")).replace("ø", "o"))
    return re.sub(r"(?<=[aou])e", "", "".join(each for each in letters if not unicodedata.combining(each)))


def named_column(table: Table, wanted: str, flag: str) -> Column:
    """By its whole name, else by its number from 1, else by a unique part of its name."""
    found = _fitting(table, wanted)
    if len(found) != 1:
        numbered = [f"{each.label} (number {each.position + 1})" for each in found]
        cause = f"several columns:{listed(numbered)}" if found else f"no column:{with_examples(table)}"
        raise InputError(f"{flag} {quoted(wanted)} fits {cause}")
    return found[0]


def named_columns(table: Table, wanted: str | None, flag: str) -> list[Column]:
    """One column, or several with commas between them, as in `Year,Month,Day`."""
    if wanted is None:
        return []
    names = [wanted] if _fitting(table, wanted) else wanted.split(",")
    return [named_column(table, name, flag) for name in names]


def _fitting(table: Table, wanted: str) -> list[Column]:
    part, bare, columns = folded(wanted), without_accents(wanted), table.columns
    return (
        [each for each in columns if each.label == wanted.strip()]
        or [each for each in columns if part in map(folded, (each.label, *each.header)) and part]
        or [each for each in columns if part == str(each.position + 1)]
        or [each for each in columns if bare and bare in without_accents(each.name)]
    )


def with_examples(table: Table, most: int = 40) -> str:
    """One column to a line, with its first cell."""
    columns = [each for each in table.columns if each.sample]
    lines = [f"{quoted(each.label, 200)}, such as {quoted(each.sample[0], 40)}" for each in columns[:most]]
    return "".join(f"\n  {line}" for line in lines + ["and more"] * (len(columns) > most))
