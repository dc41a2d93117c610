"""Goes on from an earlier schedule: its end is the horizon's begin, and it gives the history and `used`.

The config's `[initial]` and `used` hold where the earlier file begins. A file that was itself made after
another states in its column `before` what held there, so each day needs only the file of the day before.
"""

import json
from copy import deepcopy
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ucbench.inputs.config.assembly import build_problem
from ucbench.inputs.config.document.reading import Document
from ucbench.inputs.config.files import DataFiles
from ucbench.inputs.config.horizon import HORIZON_KEYS, instant
from ucbench.inputs.schedule_file import read_schedule
from ucbench.inputs.series.formats.containers import open_sheets
from ucbench.inputs.series.layout.table import find_table
from ucbench.inputs.series.limits import MAX_FILE_BYTES
from ucbench.inputs.series.options import DEFAULT_TIMEZONE, ReadOptions
from ucbench.inputs.series.time.zones import find_zone
from ucbench.inputs.text import read_bytes
from ucbench.model.caps import Quota
from ucbench.model.errors import InputError
from ucbench.model.history import history_at, quotas_at
from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.model.series import constant
from ucbench.model.step_accounts import step_accounts
from ucbench.model.unit import LONG_AGO, Initial
from ucbench.model.validator import describe, validate

BEFORE = "before"
_TOLERANCE_MW = 0.1  # for powers that were rounded


class Earlier:
    """An earlier schedule, up to the time at which the new horizon begins."""

    def __init__(self, path: Path, document: Document, files: DataFiles, timezone: str | None) -> None:
        zone = find_zone(document.config["timezone"] or timezone or DEFAULT_TIMEZONE)
        times = files.prices(path, ReadOptions(column="power_mw", timezone=zone.key), "power")
        no_prices = replace(times, values=constant(0.0, len(times.values)))
        problem = _with_stated_history(
            path, build_problem(_without_money(document), files, no_prices, None, {"timezone": zone.key})
        )
        problem, schedule, _ = read_schedule(
            path, problem, column="power_mw", tolerance_mw=_TOLERANCE_MW, may_end_early=False
        )
        if violations := validate(problem, schedule, _TOLERANCE_MW).violations:
            raise InputError(
                f"{path}: {describe(problem, violations[0])}. The config's [initial] must be the state "
                "before this file's first step"
            )
        self._path, self._sha256, self._step_minutes = path, times.sha256, problem.step_minutes
        step = problem.steps
        if own := document.config["begin"]:  # a begin inside the file takes up the schedule there
            asked = instant(document.source, ("begin",), own, zone) - problem.begin.timestamp()
            if asked > 0:
                step, rest_s = divmod(round(asked), round(problem.step_minutes * 60))
                if rest_s or step > problem.steps:
                    end = problem.time_at(problem.steps).isoformat(timespec="minutes")
                    raise document.source.error(("begin",), f"no step of {path} ends then; it ends {end}")
        self.end: datetime = problem.time_at(step)
        self._initial = history_at(problem, schedule, step)
        self._caps, self._minimums = quotas_at(problem, step_accounts(problem, schedule), step)

    def followed_by(self, problem: Problem) -> Problem:
        if problem.step_minutes != self._step_minutes:
            raise InputError(
                f"{self._path}: its steps last {self._step_minutes:g} minutes, and those of the new horizon "
                f"{problem.step_minutes:g}; set step_minutes"
            )
        initial = self._initial
        if initial.state == State.ON:
            mode = problem.unit.all_modes[initial.mode]
            initial = replace(initial, power_mw=min(max(initial.power_mw, mode.p_min_mw), mode.p_max_mw))
        origin = replace(
            problem.origin,
            hashes=problem.origin.hashes | {BEFORE: self._sha256},
            notices=(*problem.origin.notices, f"{self._path}: {self._summary(problem)}"),
        )
        return replace(problem, initial=initial, caps=self._caps, minimums=self._minimums, origin=origin)

    def _summary(self, problem: Problem) -> str:
        initial = self._initial
        lasted = "long" if initial.steps > LONG_AGO // 2 else f"{initial.steps * problem.step_h:g} h"
        text = f"at {self.end:%Y-%m-%d %H:%M} the unit has been {initial.state.name.lower()} for {lasted}"
        text += f", and is at {initial.power_mw:g} MW" * (initial.state == State.ON)
        used = [f"{each.used:,.10g} {each.sum} this {each.per}" for each in (*self._caps, *self._minimums)]
        return text + f"; it has used {', '.join(used)}" * bool(used)


def stated_history(problem: Problem) -> str | None:
    """The text for the column `before`, if the problem's history is not that of its config."""
    if BEFORE not in problem.origin.hashes:
        return None
    used = {_name(each): each.used for each in (*problem.caps, *problem.minimums)}
    return json.dumps({"initial": asdict(problem.initial), "used": used})


def _name(quota: Quota) -> str:
    return f"{type(quota).__name__.lower()} {quota.sum} per {quota.per} from {quota.day_begins_h:g} h"


def _with_stated_history(path: Path, problem: Problem) -> Problem:
    table = find_table(open_sheets(read_bytes(path, limit_bytes=MAX_FILE_BYTES), None, [])[0])
    text = next((each.cells[0] for each in table.columns if each.name == BEFORE), None)
    if text is None:
        return problem
    try:
        stated = json.loads(text)
        fields = stated["initial"]
        initial = Initial(
            **fields | {"state": State(fields["state"]), "down_steps": tuple(fields["down_steps"])}
        )
        quotas: dict[str, Any] = {
            kind: tuple(replace(each, used=stated["used"][_name(each)]) for each in getattr(problem, kind))
            for kind in ("caps", "minimums")
        }
        return replace(problem, initial=initial, **quotas)
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f'{path}: the first cell of its column "{BEFORE}" is damaged, or was written for other '
            "modes, caps or minimums; remove the column, and let [initial] and used say how the file began"
        ) from None


def _without_money(document: Document) -> Document:
    """The past's prices count for nothing here, and today's files need not hold them."""
    config: dict[str, Any] = deepcopy(document.config)
    config.update(dict.fromkeys(HORIZON_KEYS))
    for given in config.values():
        for table in given if isinstance(given, list) else [given]:
            for key, value in table.items() if isinstance(table, dict) else ():
                if "_eur" in key and isinstance(value, dict):
                    table[key] = 0.0
    return replace(document, config=config, source=replace(document.source, notices=[]), hashes={})
