"""What a solver is asked, and what it answers before the validator has seen it."""

from dataclasses import dataclass, field

from ucbench.model.schedule import Schedule
from ucbench.model.status import Status


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each solver reads the options that concern it."""

    gap: float = 0.02
    time_limit: float | None = None  # seconds, model building included
    grid_mw: float = 10.0
    milp_backend: str | None = None  # a PuLP solver's name, for `milp` in place of CBC


@dataclass(frozen=True)
class Answer:
    status: Status
    schedule: Schedule | None = None
    # A proven upper bound on the revenue. With status `optimal` the schedule must earn just this.
    bound_eur: float | None = None
    reason: str = ""
    counters: dict[str, int] = field(default_factory=dict)  # work done; the same on every machine
    phases_s: dict[str, float] = field(default_factory=dict)  # a MILP's "build" and "solve"
