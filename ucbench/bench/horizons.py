"""Horizons as users give them: steps, durations, or the paper's list."""

import calendar
import re
from dataclasses import dataclass

from ucbench.bench.kind import AnyProblem
from ucbench.bench.settings import words
from ucbench.model.errors import InputError

# With quarter-hours these are the paper's 96 to 35,040 steps.
_PAPER = ("1d", *(f"{weeks}w" for weeks in (1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 36)), "365d")
_HOURS = {"h": 1, "d": 24, "w": 168}


@dataclass(frozen=True)
class Horizon:
    count: int
    unit: str = ""  # "h", "d", "w", "y", or none for steps

    def __str__(self) -> str:
        return f"{self.count}{self.unit}"

    def steps(self, problem: AnyProblem) -> int:
        """Its length from the problem's begin, at the problem's step."""
        if not self.unit:
            return self.count
        hours = 24 * self._days_of_years(problem) if self.unit == "y" else self.count * _HOURS[self.unit]
        steps: float = hours * 60 / problem.step_minutes
        if abs(steps - round(steps)) > 1e-6:
            raise InputError(
                f"--horizons: {self} is no whole number of the {problem.step_minutes:g}-minute steps of "
                f"{problem.origin.config_path}"
            )
        return round(steps)

    def _days_of_years(self, problem: AnyProblem) -> int:
        """Up to the same date in a later year, so with each 29 February on the way."""
        begin = problem.time_at(0)
        first = begin.year + (begin.month > 2)
        return 365 * self.count + calendar.leapdays(first, first + self.count)


def paper_horizons(problem: AnyProblem) -> tuple[Horizon, ...]:
    """Those of the paper that the problem covers. If there is none, its own length serves."""
    return tuple(each for each in parse_horizons("paper") if each.steps(problem) <= problem.steps)


def parse_horizons(text: str) -> tuple[Horizon, ...]:
    horizons = []
    for word in words("--horizons", text.lower()):
        for entry in _PAPER if word == "paper" else [word]:
            match = re.fullmatch(r"([1-9][0-9]{0,8})([hdwy]?)", entry)
            if not match:
                raise InputError(
                    f"--horizons: {entry!r} is not a number of steps (672, with no thousands separator), "
                    "a duration (12h, 1d, 1w, 1y) or the word paper"
                )
            horizons.append(Horizon(int(match[1]), match[2]))
    return tuple(dict.fromkeys(horizons))
