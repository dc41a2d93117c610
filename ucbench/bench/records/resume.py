"""Finds the run to resume, and makes sure that the rest of it would be the same experiment."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ucbench.bench.records.record import Instance, Record, subject
from ucbench.bench.records.store import RECORD, find_runs, read_record
from ucbench.model.errors import InputError

# These do not change the cells that were asked for.
_FREE_OPTIONS = ("jobs", "scheduler", "extra_horizons")
_MOST_NAMED = 5


def folder_to_resume(out: Path, name: str | None, kind: str) -> Path:
    """The run of that name, else the unfinished one that was begun last."""
    if name:
        if not (out / name / RECORD).is_file():
            raise InputError(f"{out / name}: there is no run to resume; it has no {RECORD}")
        return out / name
    unfinished = []
    for folder in find_runs(out):
        with suppress(InputError, ValueError):
            record = read_record(folder)
            if not record.complete and record.kind == kind:
                unfinished.append((datetime.fromisoformat(record.created).timestamp(), folder))
    if not unfinished:
        raise InputError(f"{out}: there is no unfinished {kind} to resume")
    return max(unfinished)[1]


def resumed(folder: Path, asked: Record) -> Record:
    """The stored record, if `asked` has the same inputs and options."""
    stored = read_record(folder)
    if changes := list(_changes(stored, asked)):
        more = f"; and {len(changes) - _MOST_NAMED} more" if len(changes) > _MOST_NAMED else ""
        raise InputError(
            f"{folder}: cannot resume, as inputs or options have changed: "
            f"{'; '.join(changes[:_MOST_NAMED])}{more}"
        )
    if not stored.complete:
        stored.parallel |= asked.parallel
        stored.resumptions.append(
            {"created": asked.created, "commit": asked.commit}
            | {name: asked.options[name] for name in _FREE_OPTIONS}
        )
    return stored


def _changes(stored: Record, asked: Record) -> Iterator[str]:
    if stored.kind != asked.kind:
        yield f"it is a {stored.kind}, not a {asked.kind}"
        return
    if stored.version != asked.version:
        yield f"ucbench was {stored.version} and is {asked.version}"
    for name in stored.options | asked.options:
        before, now = stored.options.get(name), asked.options.get(name)
        if before != now and name not in _FREE_OPTIONS:
            yield f"{name} was {_shown(before)} and is {_shown(now)}"
    old, new = ({(each.unit, each.prices): each for each in side.instances} for side in (stored, asked))
    yield from (f"{subject(*key)} is missing" for key in old if key not in new)
    yield from (f"{subject(*key)} is new" for key in new if key not in old)
    yield from dict.fromkeys(file for key in new if key in old for file in _changed_files(old[key], new[key]))


def _changed_files(old: Instance, new: Instance) -> Iterator[str]:
    paths = {
        "config": new.config_path,
        "case": new.config_path,
        "prices": new.prices_path,
        "overrides": "what --set gives",
    }
    for role in old.hashes | new.hashes:
        if old.hashes.get(role) != new.hashes.get(role):
            yield f"{paths.get(role, f'the file for {role} in {new.config_path}')} differs"


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(str, value)) or "none"
    if isinstance(value, dict):
        return ",".join(f"{key}={each}" for key, each in value.items())
    return "not given" if value is None else str(value)
