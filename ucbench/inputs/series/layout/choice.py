"""Which of a file's series is meant."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace

from ucbench.inputs.series.formats.sheet import Sheet
from ucbench.inputs.series.layout.bare_list import check_times_given
from ucbench.inputs.series.layout.candidates import Candidate, find_candidates
from ucbench.inputs.series.layout.table import find_table
from ucbench.inputs.series.messages import fix, listed, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.values.units import Kind, fits, holds_prices, read_unit
from ucbench.model.errors import InputError


def choose(sheets: list[Sheet], options: ReadOptions, kind: Kind, notices: list[str]) -> Candidate:
    offered = _offered(sheets, options, notices)
    if not offered[0].times:
        check_times_given(offered[0].table, options)
    if options.column is not None:
        offered = _matching(offered, options.column, kind)
    suited = [each for each in offered if _suits(each, kind) is not False]
    if not suited:
        wanted, found = ("power", "prices") if kind == "power" else ("prices", "load, volume or the like")
        raise InputError(
            f"no column of {wanted} was found; by name or unit, this is {found}:{_names(offered)}"
        )
    likely = [each for each in suited if _suits(each, kind)] or suited
    likely = [each for each in likely if fits(read_unit(each.name), kind)] or likely
    filled = [each for each in likely if each.count]
    if not filled:
        others = [each for each in suited if each.count]
        advice = f"\n{fix('column', 'NAME')} picks one of:{_names(others)}" if others else ""
        raise InputError(f"there are no values in:{_names(likely)}{advice}")
    if len(filled) > 1:
        return _exaa_among(filled, options.column, kind, notices)
    if any(each.is_exaa and not each.count for each in likely):
        notices.append(f"EXAA's column is empty, so {quoted(filled[0].name)} was taken")
    elif sum(each.count > 0 for each in suited) > 1:
        notices.append(
            f"took {quoted(filled[0].name)}, the one series whose name or unit fits; --column picks another"
        )
    return filled[0]


def _exaa_among(several: list[Candidate], wanted: str | None, kind: Kind, notices: list[str]) -> Candidate:
    """The one preference that there is: EXAA's auction, which the paper uses, and its quarter-hours."""
    exaa = [each for each in several if each.is_exaa and kind == "price"]
    finest = _finest(exaa)
    if len(finest) != 1 or (wanted is not None and len(exaa) < len(several)):
        cause = "there are several series" if wanted is None else f"{quoted(wanted)} fits several series"
        raise InputError(
            f"{cause}; pick one by a part of its name with {fix('column', 'NAME')}:{_names(several)}"
        )
    which = "quarter-hours" if len(exaa) > 1 else "prices"
    notices.append(
        f"took EXAA's {which}, {quoted(finest[0].name)}, of {len(several)} series; --column picks another"
    )
    return finest[0]


def _names(candidates: list[Candidate]) -> str:
    return listed([each.name for each in candidates])


def _offered(sheets: list[Sheet], options: ReadOptions, notices: list[str]) -> list[Candidate]:
    """All sheets' series under names that differ. Sheets without times count only where none has any."""
    offered: list[Candidate] = []
    failures: list[tuple[str, InputError]] = []
    for sheet in sheets:
        try:
            found = find_candidates(find_table(sheet), options.trust_clock)
        except InputError as error:
            failures.append((sheet.name, error))
        else:
            offered += (
                [replace(each, name=f"{sheet.name}: {each.name}") for each in found]
                if len(sheets) > 1
                else found
            )
    if not offered:
        raise failures[0][1] if failures else InputError("no column of numbers was found beside the times")
    notices += [f"passed over {quoted(name)}: {error}" for name, error in failures]
    offered = [each for each in offered if each.times] or offered
    uses = Counter(each.name for each in offered)
    return [
        replace(each, name=f"{each.name} #{at}") if uses[each.name] > 1 else each
        for at, each in enumerate(offered, 1)
    ]


def _suits(candidate: Candidate, kind: Kind) -> bool | None:
    """The column's own name is heard first, then its sheet's name, and last the title."""
    sheet, title = candidate.table.sheet.name, " ".join(candidate.table.title)
    own = candidate.name.removeprefix(f"{sheet}: ")
    # A title may say anything. It counts where it has a unit, or where the columns are named for hours only.
    texts = [own, sheet, title if candidate.is_day_per_row or read_unit(title).measures else ""]
    prices = next((verdict for text in texts if (verdict := holds_prices(text)) is not None), None)
    if kind == "price" and prices is None and re.search(r"(?i)^(\w+[ _])?last$", own):
        return False  # German for load; for fuel it is the day's last price
    if kind == "price" and prices and re.match(r"(?i)(gas|co2|eua|coal|ttf|fuel)", own):
        return None  # a price, but hardly that of electricity
    return prices if kind != "power" or prices is None else not prices


def _matching(offered: list[Candidate], wanted: str, kind: Kind) -> list[Candidate]:
    """A whole name, with or without its unit, outranks a part of one, and that a part without its accents."""
    part = _folded(wanted)
    names = [_folded(each.name) for each in offered]
    exact = [each for each, name in zip(offered, names, strict=True) if name == part]
    within = [each for each, name in zip(offered, names, strict=True) if part in name]
    within = within or [each for each in offered if _bare(wanted) and _bare(wanted) in _bare(each.name)]
    if not within:
        raise InputError(
            f"no column of numbers has {quoted(wanted)} in its name; there are:{_names(offered)}"
        )
    whole = rf"(^|[:,] ){re.escape(part)}($|: | [(\[])"
    but_for_unit = [
        each for each in within if re.search(whole, _folded(each.name)) and _suits(each, kind) is not False
    ]
    return exact or but_for_unit or within


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _bare(name: str) -> str:
    letters = unicodedata.normalize("NFKD", _folded(name).replace("ø", "o"))
    return re.sub(
        r"(?<=[aou])e", "", "".join(letter for letter in letters if not unicodedata.combining(letter))
    )


def _finest(candidates: list[Candidate]) -> list[Candidate]:
    """Those in quarter-hours, by their names or else by their counts."""
    named = [each for each in candidates if re.search(r"(?i)15.?m|quarter|viertel|qexa", each.name)]
    most = max((each.count for each in candidates), default=0)
    return named or [each for each in candidates if each.count > most / 3]
