"""Finds decimal commas that a file's commas have split: `75,55` read as 75, with 55 in the next column."""

from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.values.units import holds_prices
from ucbench.model.errors import InputError

_TEXT_NAMES = r"\b(comments?|notes?|remarks?|currency|kommentar|bemerkung|anmerkung|währung)\b"


def check_split_numbers(candidate: Candidate, options: ReadOptions, notices: list[str]) -> None:
    """Refuse where the digits cannot belong to the next column, and give a notice where they might."""
    table, at = candidate.table, candidate.position
    if table.sheet.separator != "," or options.decimal == "point" or at is None or not any(candidate.header):
        return
    if at + 1 == len(table.columns):
        return
    own, after = table.columns[at : at + 2]
    if candidate.times and after in candidate.times.used:
        return
    split = after.cells.str.contains(r"^\d+$") & own.cells.str.contains(r"^[-+]?\d+$")
    if not split.any() or not own.filled.str.contains(r"^[-+]?\d+$").all():
        return
    certain = split & after.is_named(_TEXT_NAMES)
    last_named = max(column.position for column in table.columns if column.name)
    for beyond_header in table.columns[last_named + 1 :]:
        certain |= split & (beyond_header.cells != "")
    row = (certain if certain.any() else split).arg_true()[0]
    doubt = (
        f"{table.sheet.place(table.lines[row])}: {quoted(f'{own.cells[row]},{after.cells[row]}')} may be one "
        f"number with a decimal comma, which needs quotes or semicolons between the columns"
    )
    if certain.any():
        raise InputError(f"{doubt}; if it is two, say so with {fix('decimal', 'point')}")
    if holds_prices(after.name) is None:
        notices.append(f"{doubt}; it was read as two, of {quoted(own.name)} and {quoted(after.name)}")
