"""Pairs cells with their baseline, and comes to one verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ucbench.bench.gate.checks import DEFAULT_THRESHOLD, compare_cell
from ucbench.bench.gate.comparison import Comparison, Note, Severity
from ucbench.bench.gate.runs import Measurement, by_key, measurements, pooled, read_runs


@dataclass
class Verdict:
    comparisons: list[Comparison]
    threshold: float
    damaged: list[str] = field(default_factory=list)

    def having(self, severity: Severity) -> list[Comparison]:
        return [each for each in self.comparisons if any(note.severity == severity for note in each.notes)]

    @property
    def compared(self) -> int:
        return sum(each.compared for each in self.comparisons)

    def exit_code(self, *, strict: bool = False) -> int:
        if self.having(Severity.REGRESSION):
            return 1
        if self.damaged or not self.compared:
            return 2
        return 1 if strict and self.having(Severity.NOT_JUDGED) else 0


def judge(
    baseline: Sequence[Measurement], measured: Sequence[Measurement], threshold: float = DEFAULT_THRESHOLD
) -> Verdict:
    """Set each cell against the last of the baseline's that was asked the same."""
    bases = by_key(baseline)
    comparisons = []
    for new in measured:
        if new.key in bases:
            alike = [base for base in bases[new.key] if not new.differences(base)]
            comparisons.append(compare_cell((alike or bases[new.key])[-1], new, threshold))
        else:
            comparisons.append(
                Comparison(None, new, [Note(Severity.NOT_JUDGED, "cell", "missing from the baseline")])
            )
    present = {each.key for each in measured}
    missing = Note(Severity.NOT_JUDGED, "cell", "missing from the new run")
    comparisons += [
        Comparison(group[-1], None, [missing]) for key, group in bases.items() if key not in present
    ]
    return Verdict(comparisons, threshold)


def judge_folders(baseline: Path, directories: Sequence[Path], threshold: float, *, pool: bool) -> Verdict:
    (old, old_damaged), (new, new_damaged) = read_runs([baseline]), read_runs(directories)
    # One side's folder may hold the other's runs, as `results/` holds `results/before`.
    if old.keys() < new.keys():
        new = {folder: record for folder, record in new.items() if folder not in old}
    elif not old.keys() <= new.keys():
        old = {folder: record for folder, record in old.items() if folder not in new}
    sides = [measurements(runs.values()) for runs in (old, new)]
    before, now = map(pooled, sides) if pool else sides
    return replace(judge(before, now, threshold), damaged=list(dict.fromkeys(old_damaged + new_damaged)))
