"""What a run is asked to do, checked before any work begins."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

from ucbench.bench.kind import PLANT, Kind
from ucbench.model.errors import InputError

DEFAULT_REPEATS = 7  # enough for a rank test to tell two runs apart
# Unless a number of repeats is asked for, they take at most this share of a cell's time limit.
_DEFAULT_REPEAT_SHARE = 0.1
# What every system takes for a folder's name.
_NAME = re.compile(r"\w([\w .+=,@-]{0,78}[\w+=@-])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Settings:
    solvers: tuple[str, ...]
    repeats: int | None = None
    gap: float = PLANT.gap
    grid_mw: float = 10.0
    milp_backend: str | None = None
    time_limit: float = 60.0
    memory_limit: float | None = None
    unset: tuple[str, ...] = ()  # of "solvers" and "gap", those that the kind of problem is to decide

    def __post_init__(self) -> None:
        check_gap("--gap", self.gap)
        for name in ("repeats", "grid_mw", "time_limit", "memory_limit"):
            if (value := getattr(self, name)) is not None:
                check_positive(f"--{name.replace('_', '-')}", value)

    def for_kind(self, kind: Kind) -> "Settings":
        return replace(self, **{name: getattr(kind, name) for name in self.unset})

    @property
    def most_repeats(self) -> int:
        return self.repeats or DEFAULT_REPEATS

    @property
    def repeat_budget_s(self) -> float:
        """A cell is repeated only while its samples can be expected to fit in this time."""
        return self.time_limit * (1.0 if self.repeats else _DEFAULT_REPEAT_SHARE)

    @property
    def extra_budget_s(self) -> float:
        """For all of a solver's extra horizons together."""
        return self.time_limit * _DEFAULT_REPEAT_SHARE


@dataclass(frozen=True, kw_only=True)
class ExecutionOptions:
    """Where a study is solved and stored. None of this changes what its cells are."""

    out: Path
    name: str | None = None
    resume: bool = False
    jobs: int = 1
    scheduler: str | None = None
    figures: bool = True

    def __post_init__(self) -> None:
        if self.name is not None:
            _check_name(self.name)
        if self.scheduler is not None and self.jobs != 1:
            raise InputError("--jobs does not go with --scheduler: each thread of the cluster is a job")


def _check_name(name: str) -> None:
    if not _NAME.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name):
        raise InputError(
            f"--name: {name!r} cannot name a folder on every system; use up to 80 letters, digits, dots "
            "and dashes, and give the parent folder with --out"
        )


def check_gap(flag: str, value: float) -> None:
    if not 0 <= value < 1:
        raise InputError(f"{flag}: {value:g} is not from 0 to below 1; a gap of 2 % is 0.02")


def check_positive(flag: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"{flag}: {value:g} is not a finite number above 0")


def words(flag: str, text: str) -> tuple[str, ...]:
    """A list's entries, each once. PowerShell passes `a,b` on as `a b`."""
    entries = tuple(dict.fromkeys(filter(None, re.split(r"[,\s]+", text))))
    if not entries:
        raise InputError(f"{flag}: the list is empty")
    return entries


def numbers(flag: str, text: str) -> tuple[float, ...]:
    """Each once. `none` is the empty list."""
    if text.strip().lower() == "none":
        return ()
    try:
        values = tuple(dict.fromkeys(map(float, words(flag, text))))
    except ValueError:
        values = (math.nan,)
    if not all(map(math.isfinite, values)):
        raise InputError(f"{flag}: {text!r} is not a list of numbers such as 0.5,1,1.5, nor the word none")
    return values
