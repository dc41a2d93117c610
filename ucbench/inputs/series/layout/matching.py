"""Which series a name fits: the name that the user gives, and the kind that the series' own name shows."""

import re
from dataclasses import replace

from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.names import folded, without_accents
from ucbench.inputs.series.layout.offer import joined_by_name
from ucbench.inputs.series.layout.times.period_columns import PERIOD_NAMES
from ucbench.inputs.series.messages import fix_where, listed, quoted
from ucbench.inputs.series.values.conversion import WITHOUT_MONEY
from ucbench.inputs.series.values.units import Kind, holds_prices, read_remark, read_unit, words_of
from ucbench.model.errors import InputError

_IDENTIFIERS = rf"(\b(id|ptid|code|version|nbr|number|sequence|flag|runno)|\b({PERIOD_NAMES}))$"


def names_of(candidates: list[Candidate]) -> str:
    return listed([each.name for each in candidates])


def suits(candidate: Candidate, kind: Kind) -> bool | None:
    """The column's own name is heard first, then its sheet's name, and last the title."""
    sheet, title, own = candidate.table.sheet.name, " ".join(candidate.table.title), candidate.own_name
    is_identifier = candidate.is_whole and re.search(_IDENTIFIERS, words_of(candidate.label))
    if is_identifier and holds_prices(candidate.label) is None:
        return False
    # A title may say anything. It counts where it has a unit, or where the columns are named for hours only.
    texts = [own, sheet, title if candidate.is_day_per_row or read_remark(title).measures else ""]
    prices = next((verdict for text in texts if (verdict := holds_prices(text)) is not None), None)
    if kind == "factor":
        is_other = read_unit(own).money or re.search("(?i)°|temperat", own)
        return True if re.search(r"(?i)fa[ck]tor", own) else False if is_other else None
    if kind in WITHOUT_MONEY:
        return None if prices is None else not prices
    if kind == "price" and prices is None and re.search(r"(?i)^(\w+[ _])?last$", own):
        return False  # German for load; for fuel it is the day's last price
    if kind == "price" and prices and re.match(r"(?i)(gas|co2|eua|coal|ttf|fuel)", own):
        return None  # a price, but hardly that of electricity
    return prices


def matching(offered: list[Candidate], wanted: str, kind: Kind) -> list[Candidate]:
    """A whole name outranks one without its unit, that a part of a name, and that the column's number."""
    part = folded(wanted)
    whole = (
        [each for each in offered if wanted.strip() in (each.name, each.own_name)]
        or [each for each in offered if part in map(folded, (each.name, each.own_name, each.label))]
        or [each for each in offered if each.label == f"column {part}"]
    )
    within = [each for each in offered if part in folded(each.name)]
    within = [each for each in within if any(each.header) or not part.isdigit()]
    if not within and (bare := without_accents(wanted)) and not bare.isdigit():
        within = [each for each in offered if bare in without_accents(each.name)]
    pattern = rf"(^|[:,] ){re.escape(part)}($|: |, | [(\[])"
    but_for_unit = [each for each in within if re.search(pattern, folded(each.name))]
    if not whole and (suited := [each for each in but_for_unit if suits(each, kind) is not False]):
        return suited
    whole = whole or [each for each in within if not each.is_day_per_row and part in map(folded, each.header)]
    if not (whole or within):
        whole = [each for each in offered if each.position is not None and part == str(each.position + 1)]
    if whole:
        is_misnamed = all(suits(each, kind) is False for each in whole)
        return [replace(each, is_misnamed=is_misnamed) for each in whole]
    if not within:
        raise InputError(
            f"no column of numbers has {quoted(wanted)} in its name{_as_value(offered[0], wanted)}; "
            f"there are:{names_of(joined_by_name(offered))}"
        )
    return within


def _as_value(candidate: Candidate, wanted: str) -> str:
    for column in candidate.table.columns[:100]:
        if (column.cells.str.to_lowercase() == wanted.lower()).any():
            return f", but rows have that value: pick them with {fix_where(column.label, wanted)}"
    return ""
