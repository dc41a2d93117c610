"""A schedule as a file. The stages that read prices read it too, so it may have any of their forms."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Literal

import numpy as np
import polars as pl

from ucbench.inputs.schedule_modes import infer_modes, read_modes
from ucbench.inputs.schedule_states import find_state_column, infer_states, read_states
from ucbench.inputs.series.formats.containers import open_sheets
from ucbench.inputs.series.formats.sheet import Integers, Sheet
from ucbench.inputs.series.layout.candidates import Candidate, find_candidates
from ucbench.inputs.series.layout.table import Column, Table, find_table
from ucbench.inputs.series.limits import MAX_FILE_BYTES
from ucbench.inputs.series.messages import listed, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.zones import find_zone
from ucbench.inputs.series.values.points import Points, read_points
from ucbench.inputs.series.values.units import holds_prices, words_of
from ucbench.inputs.text import naming, read_bytes
from ucbench.model.errors import InputError
from ucbench.model.frame import offer_column
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.model.validator import load_of

_POWER = r"\b(power|leistung|output|dispatch|generation|erzeugung|fahrplan|p|[kmg]w)\b"
_NOT_POWER = r"\b(p ?)?(min|max)|limit|avail|heat|fuel|therm|load|demand|reserve|ramp|chp|margin|co2|\bmode\b"
_STAMPS: tuple[Literal["start"] | None, ...] = (None, "start")
_DATE_ORDERS: tuple[Literal["dmy", "mdy"] | None, ...] = (None, "dmy", "mdy")


def read_schedule(
    path: Path, problem: Problem, *, column: str | None, tolerance_mw: float, may_end_early: bool
) -> tuple[Problem, Schedule, list[str]]:
    """The problem as far as the schedule goes, the schedule, and notices."""
    content, notices = read_bytes(path, limit_bytes=MAX_FILE_BYTES), list[str]()
    with naming(path):
        candidate, states = _choose(open_sheets(content, None, notices), column)
        points = _read_power(candidate, problem, notices)
        problem = _covered(problem, points, may_end_early, notices)
        if (blank := np.flatnonzero(np.isnan(points.values))).size:
            raise InputError(
                f"{points.place(blank[0])}: no power at {points.time(blank[0])}; write 0 for none"
            )
        rows = np.searchsorted(candidate.table.lines, points.rows.texts["line"].to_numpy()[points.origins])
        if _has_other_prices(candidate.table, rows, problem):
            notices.append(f"its prices are not those of {problem.origin.prices_path}, at which it is priced")
        heat = _read_heat(candidate.table, rows, problem, points, notices)
        if states is None:
            state = infer_states(problem, points, tolerance_mw, heat)
            notices.append("there is no column of states, so they were worked out from the power")
        else:
            state = read_states(states.cells.gather(rows), problem, points)
        offers = _read_offers(candidate.table, rows, problem, points, notices)
        schedule = Schedule(state, points.values, offers, chp_mw=heat)
        modes = _column(candidate.table, "mode")
        if modes and problem.unit.modes:
            schedule = replace(schedule, mode=read_modes(modes.cells.gather(rows), problem, state, points))
        elif problem.unit.modes:
            inferred = infer_modes(problem, state, load_of(problem, schedule), points, tolerance_mw)
            schedule = replace(schedule, mode=inferred)
            notices.append("there is no column of modes, so they were worked out from the power")
        elif modes:
            notices.append(f"{quoted(modes.name)} is not read, as the config has no [[mode]]")
    return problem, schedule, [f"{path}: {notice}" for notice in notices]


def _choose(sheets: list[Sheet], wanted: str | None) -> tuple[Candidate, Column | None]:
    """The column of power, and its table's column of states."""
    offered: dict[Candidate, Column | None] = {}
    for table in _tables(sheets):
        states = find_state_column(table)
        rest = replace(table, columns=[each for each in table.columns if each is not states])
        offered |= dict.fromkeys(find_candidates(rest, ReadOptions()), states)
    if wanted is None:
        numbers = [each for each in offered if each.count and not holds_prices(each.name)]
        numbers = [each for each in numbers if not re.search(_NOT_POWER, words_of(each.name))]
        fitting = [each for each in numbers if re.search(_POWER, words_of(each.name))] or numbers
    else:
        fitting = [each for each in offered if wanted.casefold() in each.name.casefold()]
    fitting = [
        each for each in fitting if each.name.casefold() == (wanted or "power_mw").casefold()
    ] or fitting
    if len(fitting) != 1:
        names = listed([each.name for each in fitting or offered]) or " none"
        subject = "holds the power" if wanted is None else f"fits {quoted(wanted)}"
        count = "more than one column" if fitting else "no column"
        raise InputError(f"{count} {subject}; call it power_mw, or pick it with --power-column from:{names}")
    return fitting[0], offered[fitting[0]]


def _tables(sheets: list[Sheet]) -> list[Table]:
    """A workbook may have sheets of notes beside the schedule."""
    tables = []
    for sheet in sheets:
        with suppress(InputError):
            tables.append(find_table(sheet))
    return tables or [find_table(sheets[0])]


def _read_power(candidate: Candidate, problem: Problem, notices: list[str]) -> Points:
    """What a file leaves open the problem settles: the stamps, the order of dates, and the decimal mark."""
    options = ReadOptions()
    if candidate.times is None:
        options = ReadOptions(start=problem.time_at(0).isoformat(), step_minutes=problem.step_minutes)
        notices.append("there is no column of times, so the rows were taken as the steps, in order")
    failures = []
    for stamps, date_order in product(_STAMPS, _DATE_ORDERS):
        try:
            points, remarks = _read_either_mark(
                candidate, replace(options, stamps=stamps, date_order=date_order), problem
            )
            _check_times(points, problem)
        except InputError as error:
            failures.append(error)
        else:
            notices += remarks
            return points
    raise next((error for error in failures if "--date-order" not in str(error)), failures[0])


def _read_either_mark(
    candidate: Candidate, options: ReadOptions, problem: Problem
) -> tuple[Points, list[str]]:
    def read(mark: Literal["point", "comma"] | None) -> tuple[Points, list[str]]:
        remarks: list[str] = []
        zone = find_zone(problem.timezone)
        return read_points(candidate, replace(options, decimal=mark), zone, "power", remarks), remarks

    try:
        return read(None)
    except InputError as error:
        if "name the decimal mark" not in str(error):
            raise
    # 1,200 is over a thousand MW only for a unit that has so many.
    small, large = sorted((read("point"), read("comma")), key=lambda reading: np.nansum(reading[0].values))
    return large if np.nanmax(large[0].values) <= 2 * problem.unit.p_max_mw else small


def _check_times(points: Points, problem: Problem) -> None:
    step_s = problem.step_minutes * 60
    due = np.rint(problem.begin.timestamp() + step_s * np.arange(len(points.seconds)))
    if not (astray := np.flatnonzero(points.seconds != due)).size:
        return
    at, moves = int(astray[0]), np.diff(points.seconds)
    advice = "a schedule has one row for every step"
    if at == 0:
        advice = "give --prices, or set begin or timezone in the config"
    elif (moves == moves[0]).all():
        advice = f"for steps of the schedule's length set step_minutes = {moves[0] / 60:g} in the config"
    expected = problem.time_at(at).isoformat(" ", "minutes")
    raise InputError(
        f"{points.place(at)}: the time is {points.time(at)}, and step {at} begins {expected}; {advice}"
    )


def _covered(problem: Problem, points: Points, may_end_early: bool, notices: list[str]) -> Problem:
    count = len(points.seconds)
    if count > problem.steps or (count < problem.steps and not may_end_early):
        raise InputError(
            f"the schedule has {count} steps, and the horizon has {problem.steps}; --steps sets it"
        )
    if count < problem.steps:
        notices.append(
            f"the schedule ends after {count} of {problem.steps} steps; only those are checked and priced"
        )
    return problem.head(count)


def _read_offers(
    table: Table, rows: Integers, problem: Problem, points: Points, notices: list[str]
) -> Floats | None:
    """The columns `reserve_NAME_mw`. One that is missing or left over would change the revenue in silence."""
    columns = {_spelling(column.name): column for column in table.columns}
    offers = np.zeros((len(problem.reserves), problem.steps))
    for amounts, reserve in zip(offers, problem.reserves, strict=True):
        name = offer_column(reserve)
        if (column := _column(table, name)) is None:
            notices.append(f"there is no column {quoted(name)}, so none of that reserve is offered")
            continue
        amounts[:] = _megawatts(column, rows, points)
    known = {_spelling(offer_column(reserve)) for reserve in problem.reserves}
    for spelling, column in columns.items():
        if re.fullmatch(r"reserve .+ mw", spelling) and spelling not in known:
            notices.append(f"{quoted(column.name)} is not read, as the config has no such [[reserve]]")
    return offers if problem.reserves else None


def _read_heat(
    table: Table, rows: Integers, problem: Problem, points: Points, notices: list[str]
) -> Floats | None:
    column = _column(table, "chp_mw")
    if problem.chp and column:
        return _megawatts(column, rows, points)
    if problem.chp:
        notices.append(f"there is no column {quoted('chp_mw')}, so no heat is delivered")
    elif column:
        notices.append(f"{quoted(column.name)} is not read, as the config has no [chp]")
    return None


def _column(table: Table, name: str) -> Column | None:
    alike = [each for each in table.columns if _spelling(each.name) == _spelling(name)]
    return next((each for each in alike if each.name == name), alike[-1] if alike else None)


def _megawatts(column: Column, rows: Integers, points: Points) -> Floats:
    """An empty cell is 0. Offers and heat are below a thousand MW, so a comma in them is a decimal mark."""
    cells = column.cells.gather(rows).fill_null("").str.strip_chars()
    values = cells.replace("", "0").str.replace(",", ".").cast(pl.Float64, strict=False)
    if values.null_count():
        at = values.is_null().arg_true()[0]
        raise InputError(
            f"{points.place(at)}: {quoted(cells[at])} in {quoted(column.name)} is not a number of MW"
        )
    return values.to_numpy()


def _spelling(name: str) -> str:
    """A column's name, whatever its case and its separators, and without a unit."""
    return re.sub(r"(?<= mw) [\[(]?(mw|-)[\])]?$", "", re.sub(r"[\s_]+", " ", name).strip().casefold())


def _has_other_prices(table: Table, rows: Integers, problem: Problem) -> bool:
    """A forgotten `--prices` would otherwise give another revenue without a word."""
    for column in table.columns:
        if column.name == "price_eur_per_mwh":
            written = column.cells.gather(rows).str.replace(",", ".").cast(pl.Float64, strict=False)
            return bool((np.abs(written.to_numpy() - problem.price_eur_per_mwh) > 0.01).any())
    return False
