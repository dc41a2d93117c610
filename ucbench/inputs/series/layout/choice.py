"""Which of a file's series is meant. Where several could be, they are listed."""

import re
from itertools import compress
from statistics import median

from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.matching import matching, names_of, suits
from ucbench.inputs.series.layout.names import with_examples
from ucbench.inputs.series.layout.offer import QUARTER_HOURS, join, joined_by_name
from ucbench.inputs.series.layout.table import Table
from ucbench.inputs.series.messages import counted, fix, fix_where, listed, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.values.conversion import WITHOUT_MONEY, fits, kind_of
from ucbench.inputs.series.values.units import Kind, holds_price_word, holds_prices, is_just_price, read_unit
from ucbench.model.errors import InputError

_SECONDARY = (
    r"(?i)(\b|_)((?<!\d )min|max|cap\b|floor|congest|loss|scarcity|adjust|change|spread|bid|ask|offer)"
)
_ALIKE = 3  # so many times larger or smaller, numbers may still be prices of the same market


def kind_sought(offered: list[Candidate], options: ReadOptions) -> Kind:
    """Prices, unless the unit that the user gives, or all the series asked for, are something else."""
    given = options.unit or ""
    if read_unit(given).has_money or read_unit(given).per or "wh" in given.lower():
        return "price"
    asked = offered if options.column is None else matching(offered, options.column, "price")
    is_other = holds_prices(given) is False or all(suits(each, "price") is False for each in asked)
    return "power" if is_other else "price"


def choose(everything: list[Candidate], options: ReadOptions, kind: Kind, notices: list[str]) -> Candidate:
    suited, unsuited = suited_series(everything, options, kind)
    likely = _likely(suited, kind)
    filled = [each for each in likely if each.count]
    if not filled:
        others = [each for each in suited if each.count]
        advice = f"\n{fix('column', 'NAME')} picks one of:{names_of(others)}" if others else ""
        raise InputError(f"there are no values in:{names_of(likely)}{advice}")
    if options.column is not None and _continue_one_another(filled):
        filled = [join(filled)]
    if len(filled) > 1:
        return _exaa_among(filled, unsuited, options.column, kind, notices)
    chosen = filled[0]
    if options.column is None and (rivals := _rivals(chosen, suited, unsuited, kind)):
        raise _several([chosen, *rivals], [each for each in unsuited if each not in rivals], None)
    if any(each.is_exaa and not each.count for each in likely):
        notices.append(f"EXAA's column is empty, so {quoted(chosen.name)} was taken")
    elif sum(each.count > 0 for each in suited) > 1 or (unsuited and not suits(chosen, kind)):
        notices.append(
            f"took {quoted(chosen.name)}, the one series whose name or unit fits; --column picks another"
        )
    notices += _sheets_taken(chosen, everything)
    return chosen


def suited_series(
    offered: list[Candidate], options: ReadOptions, kind: Kind
) -> tuple[list[Candidate], list[Candidate]]:
    """Those that `column` asks for and that may be of this kind, and those that are something else."""
    if not offered[0].times and (options.start is None or options.step_minutes is None):
        raise _no_times(offered[0].table)
    if options.column is not None:
        offered = matching(offered, options.column, kind)
    verdicts = [each.is_misnamed or suits(each, kind) is not False for each in offered]
    suited = [each for each, verdict in zip(offered, verdicts, strict=True) if verdict]
    unsuited = [each for each, verdict in zip(offered, verdicts, strict=True) if not verdict and each.count]
    if not suited:
        wanted, found = ("prices", "load, volume or the like")
        if kind in WITHOUT_MONEY:
            wanted, found = "factors" if kind == "factor" else "power", "prices"
        raise InputError(
            f"no column of {wanted} was found; by name or unit, this is {found}. To take one all the same, "
            f"give its whole name with {fix('column', 'NAME')}:{names_of(joined_by_name(offered))}"
        )
    return joined_by_name(suited), joined_by_name(unsuited)


def _no_times(table: Table) -> InputError:
    place, first = table.sheet.place(table.lines[0]), table.sheet.first_cell(table.lines[0])
    advice = (
        f". If the date is in one of these columns, name it with {fix('time_column', 'NAME')}, "
        f"and if it is split over several, name them all, as in YEAR,MONTH,DAY:{with_examples(table)}"
    ) * (sum(bool(column.sample) for column in table.columns) > 1)
    return InputError(
        f"no times were found ({place} begins with {quoted(first)}); for a bare list of prices, "
        f"give {fix('start', '2024-01-01T00:00')} and {fix('step_minutes', '60')}{advice}"
    )


def _likely(suited: list[Candidate], kind: Kind) -> list[Candidate]:
    likely = [each for each in suited if suits(each, kind)] or suited
    units = [read_unit(each.name) for each in likely]
    is_of_kind = [fits(unit, kind) and (kind != "price" or kind_of(unit) == "price") for unit in units]
    fitting = list(compress(zip(likely, units, strict=True), is_of_kind))
    # A sum of money does not become the price because the prices beside it are in another unit.
    if any(unit.measures or holds_price_word(each.name) for each, unit in fitting):
        return [each for each, _ in fitting]
    return likely


def _continue_one_another(several: list[Candidate]) -> bool:
    """Names that differ a little from sheet to sheet are one series, if the user's part fits one in each."""
    sheets = [part.table.sheet for each in several for part in each.parts]
    is_plain = all(each.times and each.group == several[0].group and not each.is_exaa for each in several)
    return len(several) > 1 and is_plain and len(set(sheets)) == len(sheets)


def _rivals(
    chosen: Candidate, suited: list[Candidate], unsuited: list[Candidate], kind: Kind
) -> list[Candidate]:
    """Other columns that could be the price, although the names point to this one."""
    if kind in WITHOUT_MONEY or is_just_price(chosen.label):
        return []
    is_constant = chosen.is_whole and len(set(chosen.sample)) == 1
    if kind == "price" and is_constant and holds_prices(chosen.label) is None:
        return unsuited  # it is merely what is left, and one whole number throughout is hardly a price
    if not suits(chosen, kind):
        return []
    others = [each for each in suited if each.count and holds_prices(each.name) is None]
    others = [each for each in others if each is not chosen and (not each.is_whole or chosen.is_whole)]
    if re.search(r"(?i)close|settle|last", chosen.label):
        others = [each for each in others if not re.match(r"(?i)open|high|low", each.label)]
    if re.search(_SECONDARY, chosen.label):
        return others
    return [each for each in others if _size(chosen) / _ALIKE <= _size(each) <= _size(chosen) * _ALIKE]


def _size(candidate: Candidate) -> float:
    """Roughly how large the numbers are, whatever their decimal mark."""
    cells = (re.sub(r"[.,' ](?=\d{3}[.,])", "", cell) for cell in candidate.sample)
    numbers = (re.search(r"[0-9]+([.,][0-9]+)?", cell) for cell in cells)
    return median([float(number[0].replace(",", ".")) for number in numbers if number] or [0.0])


def _exaa_among(
    several: list[Candidate], unsuited: list[Candidate], wanted: str | None, kind: Kind, notices: list[str]
) -> Candidate:
    """The one preference that there is: EXAA's auction, which the paper uses, and its quarter-hours."""
    exaa = [each for each in several if each.is_exaa and kind == "price"]
    most = max((each.count for each in exaa), default=0)
    finest = [each for each in exaa if re.search(QUARTER_HOURS, each.name)]
    finest = finest or [each for each in exaa if each.count > most / 3]
    if len(finest) != 1 or (wanted is not None and len(exaa) < len(several)):
        raise _several(several, unsuited, wanted)
    which = "quarter-hours" if len(exaa) > 1 else "prices"
    notices.append(
        f"took EXAA's {which}, {quoted(finest[0].name)}, of {len(several)} series; --column picks another"
    )
    notices += _sheets_taken(finest[0], [])
    return finest[0]


def _several(several: list[Candidate], unsuited: list[Candidate], wanted: str | None) -> InputError:
    cause = "there are several series" if wanted is None else f"{quoted(wanted)} fits several series"
    message = f"{cause}; pick one by its name, or a part of it, with {fix('column', 'NAME')}:"
    message += names_of(several)
    if len({each.group for each in several}) > 1:
        longest = max(several, key=lambda each: each.count * bool(each.keys))
        conditions = " and ".join(fix_where(*key) for key in longest.keys)
        message += f"\nRows are also picked by their values, as with {conditions}"
    if labels := sorted({each.label for each in unsuited}):
        message += f"\nThese look like something else, and need their whole name:{listed(labels, 20)}"
    return InputError(message)


def _sheets_taken(chosen: Candidate, everything: list[Candidate]) -> list[str]:
    taken = [part.table.sheet.name for part in chosen.parts]
    passed = {each.table.sheet.name: None for each in everything if each.table.sheet.name not in taken}
    notices = []
    if chosen.further:
        labels = list(dict.fromkeys(part.label for part in chosen.parts))
        names = f", under the names {', '.join(map(quoted, labels[:5]))}" * (len(labels) > 1)
        span = f"{quoted(taken[0])} to {quoted(taken[-1])}"
        notices.append(f"joined {len(taken):,} sheets or files, {span}{names}")
    if passed:
        others = counted(len(passed), "other table")
        notices.append(f"took nothing from {others}: {quoted(', '.join(passed))}")
    return notices
