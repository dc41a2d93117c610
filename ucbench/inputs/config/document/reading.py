"""From a config's file or dict, and its overrides, to checked tables."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ucbench.inputs.config.document.keys import check_keys
from ucbench.inputs.config.document.overrides import apply_overrides
from ucbench.inputs.config.document.python_values import plain
from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Key, Source, label
from ucbench.inputs.config.document.syntax import parse
from ucbench.model.errors import InputError

ConfigSource = str | PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Document:
    source: Source
    config: Table
    path: str  # empty for a dict
    hashes: dict[str, str]  # by role. Each data file adds its own as it is read.
    overrides: dict[str, Any]  # as plain JSON
    data: dict[Key, Any]  # the series that came from memory


def read_document(config: ConfigSource, overrides: Mapping[str, Any] | None) -> Document:
    if not isinstance(overrides, Mapping | None):
        raise InputError(f'overrides must be a dict, such as {{"unit.p_max_mw": 400}}, not {overrides!r:.40}')
    if isinstance(config, Mapping):
        # With no folder in its name, the files that it names are found from the current one.
        source, tables, path = Source("config", "", ""), dict(config), ""
    elif isinstance(config, str | PathLike):
        source, tables = parse(config)
        path = source.path
    else:
        raise InputError(f"config must be a file's name or a dict, not {config!r:.40}")
    keys = apply_overrides(source, tables, overrides or {})
    data: dict[Key, Any] = {}
    if keys or not path:
        tables = plain(tables, (), data)
    checked = check_keys(source, tables)
    checked["name"] = checked["name"] or Path(path).stem or "unit"

    hashes = {"config": source.sha256 or _sha256(tables)}
    given = {dotted: plain(value, keys[dotted], {}) for dotted, value in (overrides or {}).items()}
    if given:
        hashes["overrides"] = _sha256({label(keys[dotted]): value for dotted, value in given.items()})
    return Document(source, checked, path, hashes, json.loads(json.dumps(given, default=str)), data)


def _sha256(settings: Table) -> str:
    """The same for the same settings, in any order, and for 400 as for 400.0."""
    floats = json.loads(json.dumps(settings, default=str), parse_int=float)
    return hashlib.sha256(json.dumps(floats, sort_keys=True).encode()).hexdigest()
