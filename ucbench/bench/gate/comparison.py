"""What the gate has found of one cell."""

from dataclasses import dataclass, field
from enum import IntEnum

from ucbench.bench.gate.runs import Measurement


class Severity(IntEnum):
    REMARK = 1
    NOT_JUDGED = 2
    REGRESSION = 3


@dataclass(frozen=True)
class Note:
    severity: Severity
    measure: str
    text: str


@dataclass
class Comparison:
    """One of the two sides is empty where the other has a cell that it lacks."""

    base: Measurement | None
    new: Measurement | None
    notes: list[Note] = field(default_factory=list)
    compared: bool = False  # both sides are there, and were asked the same
    time_ratio: float | None = None
    paced_ratio: float | None = None  # of the times at equal pace
    p_value: float | None = None

    @property
    def measurement(self) -> Measurement:
        measurement = self.new or self.base
        assert measurement
        return measurement

    @property
    def severity(self) -> int:
        return max((note.severity for note in self.notes), default=0)
