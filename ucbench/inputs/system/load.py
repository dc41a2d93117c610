"""Tells a system from a plant, and loads it."""

import hashlib
import json
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.model.system.problem import System

_SYSTEM_KEY = re.compile(r"""(?m)^[ \t]*\[?["']?(demand_mw["']?\s*[=.\]]|units["']?\s*=)""")
_TABLE = re.compile(r"(?m)^[ \t]*\[+[ \t]*(?!demand_mw|reserve_mw)[a-z]")


def is_case(path: str | PathLike[str]) -> bool:
    return Path(path).suffix.lower() in (".json", ".gz")


def is_system(path: str | PathLike[str]) -> bool:
    """Whether this is a pglib-uc case, or a TOML file with a demand or units above its first table."""
    from ucbench.inputs.text import read_text

    if is_case(path):
        return True
    if not Path(path).is_file():  # a pipe can be read only once
        return False
    try:
        text = read_text(Path(path), limit_bytes=2**24).text
    except InputError:  # the reader of plants will say so
        return False
    return bool(_SYSTEM_KEY.search(_TABLE.split(text, 1)[0]))


def load_system(
    source: str | PathLike[str], steps: int | str | None = None, *, overrides: Mapping[str, Any] | None = None
) -> "System":
    """Make a system from a pglib-uc case or from a system's TOML file.

    Args:
        source: The file. A case ends in `.json` or `.json.gz`.
        steps: The number of steps or a duration such as `1d`, in place of the file's own.
        overrides: Values in place of the file's own, by dotted keys such as `penalties.shortage_eur_per_mwh`.

    Raises:
        InputError: The file or some data that it names is wrong. The message names the place and the cause.

    >>> import ucbench
    >>> system = ucbench.load_system("configs/system/island.toml", "1d")
    >>> system.steps, len(system.units)
    (24, 5)
    """
    from ucbench.inputs.config.horizon import checked_steps

    if is_case(source):
        from ucbench.inputs.system.case import load_case as load
    else:
        from ucbench.inputs.system.config import load_config as load
    system = load(Path(source), checked_steps(steps), overrides or {})
    if overrides:
        settings = json.dumps(overrides, sort_keys=True, default=str)
        system.origin.hashes["overrides"] = hashlib.sha256(settings.encode()).hexdigest()
    return system
