"""The rules that a schedule can break, and how a breach is put into words."""

from dataclasses import dataclass
from enum import IntEnum

from ucbench.model.schedule import State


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


_MESSAGES = {
    Rule.STATE_ORDER: "'{1}' cannot follow '{0}'",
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
}


@dataclass(frozen=True)
class Violation:
    step: int
    rule: str
    message: str


def violation(rule: Rule, step: float, *numbers: float) -> Violation:
    words = [
        State(int(each)).name.lower() if rule == Rule.STATE_ORDER else f"{each:.10g}" for each in numbers
    ]
    return Violation(int(step), rule.name.lower().replace("_", " "), _MESSAGES[rule].format(*words))
