"""The rules that a schedule can break, and how a breach is put into words."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from ucbench.model.schedule import STATE_NAMES


class Rule(IntEnum):
    STATE_ORDER = 0
    MINIMUM_DOWN_TIME = 1
    MINIMUM_UP_TIME = 2
    START_TRAJECTORY = 3
    STOP_TRAJECTORY = 4
    TRAJECTORY_POWER = 5
    NO_POWER_WHEN_OFF = 6
    POWER_BAND = 7
    OUTAGE = 8
    MUST_RUN = 9
    RAMP_UP = 10
    RAMP_DOWN = 11
    FIRST_ON_STEP = 12
    LAST_ON_STEP = 13
    MODE_ORDER = 14
    NO_START = 15
    NO_STOP = 16
    NO_TRANSITION = 17
    TRANSITION_TRAJECTORY = 18
    TRANSITION_RAMP = 19
    MODE_MINIMUM_UP_TIME = 20
    MODE_MINIMUM_DOWN_TIME = 21
    MODE_OUTAGE = 22


_MESSAGES = {
    Rule.STATE_ORDER: "'{state[1]}' cannot follow '{state[0]}'",
    Rule.MINIMUM_DOWN_TIME: "off for {0} steps, and {1} are needed",
    Rule.MINIMUM_UP_TIME: "on for {0} steps, and {1} are needed",
    Rule.START_TRAJECTORY: "it takes {0} steps here, and must take {1}",
    Rule.STOP_TRAJECTORY: "it takes {0} steps here, and must take {1}",
    Rule.TRAJECTORY_POWER: "{0} MW, where the trajectory gives {1} MW",
    Rule.NO_POWER_WHEN_OFF: "{0} MW while off",
    Rule.POWER_BAND: "{0} MW is outside {1} to {2} MW",
    Rule.OUTAGE: "p_max_mw is 0, so the unit must be off",
    Rule.MUST_RUN: "the unit must be on",
    Rule.RAMP_UP: "power rises by {0} MW, and {1} are allowed",
    Rule.RAMP_DOWN: "power falls by {0} MW, and {1} are allowed",
    Rule.FIRST_ON_STEP: "{0} MW, and the start allows {1} to {2} MW",
    Rule.LAST_ON_STEP: "{0} MW before a stop, and {1} MW are allowed",
    Rule.MODE_ORDER: "the mode changes from '{mode[0]}' to '{mode[1]}' within a start, stop or transition",
    Rule.NO_START: "no start enters '{mode[0]}'",
    Rule.NO_STOP: "no stop leaves '{mode[0]}'",
    Rule.NO_TRANSITION: "none leads from '{mode[0]}' to '{mode[1]}'",
    Rule.TRANSITION_TRAJECTORY: "it takes {0} steps here, and must take {1}",
    Rule.TRANSITION_RAMP: "{0} MW, and the transition allows {1} to {2} MW",
    Rule.MODE_MINIMUM_UP_TIME: "on in '{mode[0]}' for {1} steps, and {2} are needed",
    Rule.MODE_MINIMUM_DOWN_TIME: "'{mode[0]}' would rest for {1} steps, and {2} are needed",
    Rule.MODE_OUTAGE: "p_max_mw is 0 for '{mode[0]}', so the plant cannot be on in it",
}


@dataclass(frozen=True)
class Violation:
    step: int
    rule: str
    message: str


def violation(rule: Rule, modes: Sequence[str], step: float, *numbers: float) -> Violation:
    """A message takes each of the numbers as it is, or as a state or a mode."""

    def named(names: Sequence[str]) -> list[str]:
        return [names[int(each)] if 0 <= each < len(names) else "" for each in numbers]

    figures = (f"{each:.10g}" for each in numbers)
    message = _MESSAGES[rule].format(*figures, state=named(STATE_NAMES), mode=named(modes))
    return Violation(int(step), rule.name.lower().replace("_", " "), message)
