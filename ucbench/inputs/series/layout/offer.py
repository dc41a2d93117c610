"""The series that all sheets of a file offer, and the joining of those that continue one another."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import islice

from ucbench.inputs.series.formats.sheet import Sheet
from ucbench.inputs.series.layout.candidates import Candidate, find_candidates
from ucbench.inputs.series.layout.names import rows_where, with_examples
from ucbench.inputs.series.layout.table import Table, find_tables
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.values.units import read_remark, spells_unit
from ucbench.model.errors import InputError

QUARTER_HOURS = r"(?i)15.?m|quarter|viertel|qexa"
_NOTES_READ = 500


def offered_series(sheets: list[Sheet], options: ReadOptions, notices: list[str]) -> list[Candidate]:
    """All sheets' series under names that differ. Sheets without times count only where none has any."""
    tables: list[Table] = []
    failures: list[tuple[str, InputError]] = []
    covers: list[Sheet] = []
    for sheet in sheets:
        try:
            tables += list(find_tables(sheet))
        except InputError as error:
            failures.append((sheet.name, error))
            covers.append(sheet)
    tables = rows_where(tables, options.where, notices) if tables else []
    # A short sheet may not show which column numbers the periods, and a longer one with its header does.
    periods: dict[tuple[str, ...], str | None] = {}
    found: dict[Table, list[Candidate]] = {}
    for table in sorted(tables, key=lambda each: -len(each.lines)):
        header = tuple(column.name for column in table.columns)
        try:
            found[table] = find_candidates(table, options)
            times = next((each.times for each in found[table]), None)
            if times and periods.setdefault(header, times.periods) not in (None, times.periods):
                found[table] = find_candidates(table, replace(options, period_column=periods[header]))
        except InputError as error:
            failures.insert(0, (table.sheet.name, error))
    several = len(sheets) > 1 or sum(any(each.times for each in own) for own in found.values()) > 1
    offered = [each for table in tables for each in _named_apart(found.get(table, []), several)]
    if not offered:
        if failures:
            raise failures[0][1]
        raise InputError(f"no column of numbers was found beside the times:{with_examples(tables[0])}")
    notices += [f"passed over {quoted(name)}: {error}" for name, error in failures]
    if note := _note_on_unit(covers):
        offered = [replace(each, cover_note=note) for each in offered]
    return [each for each in offered if each.times] or offered


def _note_on_unit(sheets: list[Sheet]) -> str:
    """Where they name several units, nothing shows which is meant."""
    cells = (cell for sheet in sheets for row in sheet.cells.iter_rows() for cell in row if cell)
    notes = {read_remark(cell): cell for cell in islice(cells, _NOTES_READ) if spells_unit(cell)}
    return notes.popitem()[1] if len(notes) == 1 else ""


def _named_apart(found: list[Candidate], with_sheet: bool) -> list[Candidate]:
    uses = Counter(each.name for each in found)
    names = [each.name + f" #{at}" * (uses[each.name] > 1) for at, each in enumerate(found, 1)]
    return [replace(each, name=each.prefix * with_sheet + names[at]) for at, each in enumerate(found)]


def joined_by_name(candidates: list[Candidate]) -> list[Candidate]:
    """A series that has one name in several sheets is one series."""
    families: dict[tuple[str, bool], list[Candidate]] = defaultdict(list)
    for each in candidates:
        # The last of a day's columns may be hour 24 in one month, and hour 25 in the next.
        name = f"{each.header[:1]} {each.group}" if each.is_day_per_row else each.own_name
        families[name, each.is_exaa and bool(re.search(QUARTER_HOURS, each.name))].append(each)
    return [one for family in families.values() for one in ([join(family)] if family[0].times else family)]


def join(candidates: list[Candidate]) -> Candidate:
    parts = [part for each in candidates for part in each.parts if part.count] or candidates[:1]
    first, *further = (replace(part, further=()) for part in parts)
    return replace(first, name=first.own_name, further=tuple(further)) if further else first
