"""Records on disk: `run.json`, and while a run is unfinished a journal of what it has added since.

`run.json` is only ever replaced as a whole. The journal is only appended to, a line at a time, and a line
counts only if its checksum holds. So whatever stops a run, all that it had finished still opens.
"""

import json
import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from ucbench.bench.kind import KINDS
from ucbench.bench.records.record import FORMAT_VERSION, Cell, Machine, Record, UpperBound
from ucbench.files import replacing
from ucbench.model.errors import InputError

RECORD, JOURNAL = "run.json", "journal.jsonl"

# Under each older format version, the function that turns such a record's JSON into the next version's.
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}

_Shape = TypeVar("_Shape")
_encode = json.JSONEncoder(default=vars, allow_nan=False, check_circular=False).encode


@dataclass(kw_only=True)
class Entry:
    """A line of the journal."""

    cells: list[Cell] = field(default_factory=list)
    upper_bounds: list[UpperBound] = field(default_factory=list)
    extra_cells: list[Cell] = field(default_factory=list)
    machines: dict[str, Machine] = field(default_factory=dict)

    def line(self) -> bytes:
        text = _encode(self).encode()
        return b"[%d, %s]\n" % (zlib.crc32(text), text)

    def add_to(self, record: Record) -> None:
        record.cells += self.cells
        record.upper_bounds += self.upper_bounds
        record.extra_cells += self.extra_cells
        record.machines |= self.machines


def find_runs(directory: Path) -> list[Path]:
    """The folder itself if it is a run's, else the runs in it."""
    if directory.name == RECORD and directory.is_file():
        return [directory.parent]
    if not directory.is_dir():
        raise InputError(f"{directory}: {'not a folder' if directory.exists() else 'no such folder'}")
    if _is_run(directory):
        return [directory]
    return sorted(folder for folder in directory.iterdir() if _is_run(folder))


def _is_run(folder: Path) -> bool:
    # A run that has lost its record should be named as damaged, not overlooked.
    signs = (folder / RECORD, folder / JOURNAL)
    return any(map(os.path.exists, signs)) or all(
        map(os.path.exists, (folder / "results.csv", folder / "tables"))
    )


def write_record(record: Record, folder: Path) -> None:
    """Replace `run.json` in one step. An instance or a cell takes one line, for diffs and for `grep`."""
    parts = []
    for name, value in vars(record).items():
        rows = isinstance(value, list) and value
        text = "[\n  " + ",\n  ".join(map(_encode, value)) + "\n ]" if rows else _encode(value)
        parts.append(f' "{name}": {text}')
    with replacing(folder / RECORD) as draft, draft.open("wb") as file:
        file.write(("{\n" + ",\n".join(parts) + "\n}\n").encode())
        file.flush()
        os.fsync(file.fileno())


def read_record(folder: Path) -> Record:
    """A run's record, with all that an unfinished run has saved. Raises `InputError` if it is damaged."""
    # The journal first: a run that ends meanwhile has moved it into the record.
    lines = []
    with suppress(FileNotFoundError, NotADirectoryError):
        lines = (folder / JOURNAL).read_bytes().splitlines()
    path = folder / RECORD
    record = _checked(Record, _migrated(_parsed(path), path), path)
    if record.problem not in KINDS:
        raise InputError(f"{path}: the kind of problem {record.problem!r} is unknown; upgrade ucbench")
    if not record.complete:
        for text in filter(None, map(_intact, lines)):
            _checked(Entry, json.loads(text), folder / JOURNAL).add_to(record)
        record.cells = list({cell.key: cell for cell in record.cells}.values())
        record.extra_cells = list({cell.key: cell for cell in record.extra_cells}.values())
        record.upper_bounds = list({(b.unit, b.prices, b.steps): b for b in record.upper_bounds}.values())
    return record


def _intact(line: bytes) -> bytes | None:
    checksum, _, text = line[1:-1].partition(b", ")
    return text if checksum == b"%d" % zlib.crc32(text) else None


def _parsed(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the record is damaged: {error}") from None


def _migrated(document: Any, path: Path) -> Any:
    version = document.get("format_version") if isinstance(document, dict) else None
    if type(version) is not int or version < min(MIGRATIONS, default=FORMAT_VERSION):
        raise InputError(f"{path}: not a ucbench record: it has no known format_version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: the record has format version {version}, and this ucbench reads up to "
            f"{FORMAT_VERSION}; upgrade ucbench"
        )
    for older in range(version, FORMAT_VERSION):
        document = MIGRATIONS[older](document)
    return document | {"format_version": FORMAT_VERSION}


def _checked(shape: type[_Shape], document: Any, path: Path) -> _Shape:
    from pydantic import ValidationError

    try:
        checked: _Shape = _adapters()[shape].validate_python([document])[0]
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in first["loc"][1:])
        raise InputError(f"{path}: the record is damaged: {place.lstrip('.')}: {first['msg']}") from None
    return checked


@cache
def _adapters() -> dict[type, Any]:
    from pydantic import ConfigDict, TypeAdapter

    # pydantic takes settings for a list of plain dataclasses, but not for one alone.
    finite = ConfigDict(allow_inf_nan=False)
    return {Record: TypeAdapter(list[Record], config=finite), Entry: TypeAdapter(list[Entry], config=finite)}
