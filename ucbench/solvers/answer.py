"""What a solver is asked, and what it answers before the validator has seen it."""

import math
from dataclasses import dataclass, field

from ucbench.model.errors import InputError
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each solver reads the options that concern it."""

    gap: float = 0.02
    time_limit: float | None = None  # seconds, model building included
    grid_mw: float = 10.0
    milp_backend: str | None = None  # a PuLP solver's name, for `milp` in place of CBC

    def __post_init__(self) -> None:
        if not 0 <= self.gap < math.inf:
            raise InputError(f"the gap must be 0 or more, such as 0.02 for 2 %, and is {self.gap:g}")
        for name, value in (("the grid", self.grid_mw), ("the time limit", self.time_limit)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"{name} must be a number above 0, and is {value:g}")


@dataclass(frozen=True)
class Answer:
    status: Status
    schedule: Schedule | None = None
    # A proven upper bound on the revenue. With status `optimal` the schedule must earn just this.
    bound_eur: float | None = None
    reason: str = ""
    counters: dict[str, int] = field(default_factory=dict)  # work done; the same on every machine
    phases_s: dict[str, float] = field(default_factory=dict)  # a MILP's "build" and "solve"
    # For each of `Problem.cap_periods`, what one more unit of it would earn; empty if the solver cannot say.
    cap_prices_eur: tuple[float, ...] = ()
