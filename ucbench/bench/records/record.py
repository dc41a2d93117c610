"""A run's record, `run.json`, in memory. Every table and figure is made from this alone."""

import statistics
from dataclasses import dataclass, field
from typing import Any

from ucbench.bench.kind import KINDS, Kind
from ucbench.model.status import Status

FORMAT_VERSION = 1
LIMITS = (Status.TIME_LIMIT, Status.MEMORY_LIMIT)
# Up to this many instances, each is reported on its own too.
FEW_INSTANCES = 3

CellKey = tuple[str, str, int, str, tuple[tuple[str, float], ...]]
TracePoint = tuple[float, float | None, float | None]  # seconds, the best objective so far, and the bound


@dataclass(kw_only=True)
class Machine:
    host: str
    system: str
    cpu: str
    cores: int
    memory_mb: float
    python: str
    libraries: dict[str, str] = field(default_factory=dict)
    # Samples of a fixed workload that runs none of our solvers, to relate one machine's times to another's.
    control_s: list[float] = field(default_factory=list)


@dataclass(kw_only=True)
class Instance:
    """One config on one price file, or a system with no `prices`. The pair is unique within a run."""

    unit: str
    prices: str
    synthetic: bool = False
    currency: str = "EUR"
    config_path: str = ""
    prices_path: str = ""
    config: dict[str, Any] = field(default_factory=dict)
    hashes: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    begin: str = ""  # ISO, with its offset
    step_minutes: float = 15
    overrides: dict[str, Any] = field(default_factory=dict)  # those of `--set`; `config` has them applied

    @property
    def extended(self) -> bool:
        """Whether it has rules that the paper's problem has not, and under which a DP may search."""
        return any(self.config.get(table) for table in ("cap", "minimum", "reserve", "mode"))


@dataclass(kw_only=True)
class Result:
    """Of the two objectives it has that of its kind of problem, where there is a valid schedule."""

    status: Status
    revenue_eur: float | None = None
    cost_eur: float | None = None
    bound_eur: float | None = None

    @property
    def objective_eur(self) -> float | None:
        return self.revenue_eur if self.cost_eur is None else self.cost_eur


@dataclass(kw_only=True)
class Sample(Result):
    """One solve. A limit is never a run time: `time_s` is empty where one was hit."""

    time_s: float | None = None
    memory_mb: float | None = None
    phases_s: dict[str, float] = field(default_factory=dict)
    # How fast the machine was around the solve, in millions of turns of a fixed loop a second.
    pace: float | None = None
    queued_s: float | None = None  # the part of the time in which it was ready to run, and no core was free
    cpu_s: float | None = None  # its processor time, with that of its child processes

    @property
    def net_time_s(self) -> float | None:
        """The time, less what other programs took from it."""
        return self.time_s and self.time_s - (self.queued_s or 0.0)


@dataclass(kw_only=True)
class CapUse:
    """What a schedule makes of one cap, over all of the cap's periods."""

    sum: str
    per: str
    limit: float
    periods: int
    most_used: float  # in any one period
    highest_price_eur: float | None = None  # of one more unit, if the solver tells


@dataclass(kw_only=True)
class Cell(Result):
    """One solver on one instance and horizon."""

    unit: str
    prices: str
    solver: str
    steps: int
    # What a sensitivity study varies, at most one of "price_factor", "gap" and "grid_mw". Else empty.
    varied: dict[str, float] = field(default_factory=dict)
    host: str = ""  # a key of `Record.machines`; all of a cell's samples come from one host
    reason: str = ""
    counters: dict[str, int] = field(default_factory=dict)
    samples: list[Sample] = field(default_factory=list)
    reserves_eur: dict[str, float] = field(default_factory=dict)  # each product's part of the revenue
    caps: list[CapUse] = field(default_factory=list)
    trace: list[TracePoint] = field(default_factory=list)  # of the sample with the median time
    refused: bool = False  # the error is that the solver does not take this problem, or these options

    @property
    def key(self) -> CellKey:
        """Unique within a run."""
        return self.unit, self.prices, self.steps, self.solver, tuple(self.varied.items())

    @property
    def times_s(self) -> list[float]:
        return [sample.time_s for sample in self.samples if sample.time_s is not None]

    @property
    def time_s(self) -> float | None:
        """The median, or nothing where the cell hit a limit or failed."""
        stopped = self.status in (*LIMITS, Status.ERROR)
        return None if stopped or not self.times_s else statistics.median(self.times_s)

    @property
    def net_time_s(self) -> float | None:
        """As `time_s`, of the samples' net times."""
        return self.time_s and statistics.median(s.net_time_s for s in self.samples if s.net_time_s)

    @property
    def memory_mb(self) -> float | None:
        peaks = (each.memory_mb for each in self.samples if each.memory_mb is not None)
        return None if self.refused else max(peaks, default=None)


@dataclass(kw_only=True)
class UpperBound:
    """The yardstick of the paper's Table 5: the optimum without ramp and `limit_mw` rules.

    Where that optimum was not proven, as can happen under caps, it is the proven bound on it.
    """

    unit: str
    prices: str
    steps: int
    revenue_eur: float


@dataclass(kw_only=True)
class Record:
    format_version: int = FORMAT_VERSION
    name: str
    kind: str = "run"  # or "sensitivity"
    problem: str = "plant"  # a key of `KINDS`
    created: str = ""  # ISO, with its offset
    complete: bool = True  # false while cells are outstanding
    version: str = ""
    commit: str | None = None
    # For each time that the run was resumed: created, commit, jobs and scheduler.
    resumptions: list[dict[str, Any]] = field(default_factory=list)
    # solvers, horizons, repeats, gap, grid_mw, time_limit, memory_limit, jobs, scheduler and the like
    options: dict[str, Any] = field(default_factory=dict)
    parallel: bool = False  # whether timings were taken while other cells ran
    machines: dict[str, Machine] = field(default_factory=dict)
    instances: list[Instance] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    upper_bounds: list[UpperBound] = field(default_factory=list)
    # At horizons that were not asked for. They serve the growth fits alone.
    extra_cells: list[Cell] = field(default_factory=list)

    @property
    def problem_kind(self) -> Kind:
        return KINDS[self.problem]


def subject(unit: str, prices: str) -> str:
    """An instance in words."""
    return f"{unit} on {prices}" if prices else unit
