"""A valuation's results folder. It is written under a hidden name, and gets its own once it is whole."""

import itertools
import json
import os
import shutil
import tempfile
import uuid
from datetime import datetime
from pathlib import Path

import polars as pl

import ucbench
from ucbench.bench.records.machine import current_commit
from ucbench.files import write_file
from ucbench.model.errors import InputError
from ucbench.report.rendering import escape
from ucbench.report.valuation import summary
from ucbench.report.valuation.inputs import inputs
from ucbench.report.valuation.page import write_page
from ucbench.valuation.valuing import Valuation

RECORD, TABLE = "value.json", "scenarios.csv"
FORMAT_VERSION = 1


def check_writable(out: Path) -> None:
    """Before the work, which may take long."""
    nearest = next(each for each in (out, *out.absolute().parents) if each.exists())
    if not nearest.is_dir():
        raise InputError(f"--out: {nearest} is a file, not a folder")
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"--out: {nearest} cannot be written to: {error.strerror}") from None


def save(valuation: Valuation, out: str | Path = "results") -> Path:
    """Write the record, the table and the page into a new folder in `out`, and return that folder."""
    now, table = datetime.now().astimezone(), _table(valuation)
    draft = Path(out) / f".unfinished-{uuid.uuid4().hex}"
    draft.mkdir(parents=True)
    try:
        write_file(draft / TABLE, table)
        write_page(valuation, draft)
        write_file(draft / RECORD, json.dumps(_record(valuation, now), indent=1) + "\n")
        _flush(draft)
        return _renamed(draft, f"value-{now:%Y%m%d-%H%M%S}")
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _table(valuation: Valuation) -> str:
    table = valuation.frame()
    if names := valuation.scenario_set.names:
        table = table.with_columns(scenario=pl.Series(map(escape.spreadsheet, names)))
    return table.write_csv()


def _record(valuation: Valuation, now: datetime) -> dict[str, object]:
    origin = valuation.problem.origin
    return {
        "format_version": FORMAT_VERSION,
        "kind": "value",
        "created": now.isoformat(timespec="seconds"),
        "version": ucbench.__version__,
        "commit": current_commit(),
        **summary.facts(valuation),
        "config_path": origin.config_path,
        "config": origin.config,
        "hashes": origin.hashes,
        "scenario_hashes": valuation.scenario_set.hashes,
        "inputs": [each._asdict() for each in inputs(valuation)],
    }


def _flush(folder: Path) -> None:
    """After a power cut, too, a folder that has its name must have its content."""
    for path in filter(Path.is_file, folder.rglob("*")):
        with path.open("ab") as file:
            os.fsync(file.fileno())


def _renamed(draft: Path, stem: str) -> Path:
    for number in itertools.count(1):
        folder = draft.with_name(stem if number == 1 else f"{stem}-{number}")
        try:
            # No system renames onto a folder that holds files, so two runs never share one.
            return draft.rename(folder)
        except OSError:
            if not os.path.lexists(folder):
                raise
    raise AssertionError
