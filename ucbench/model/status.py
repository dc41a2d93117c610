"""How a solve ended."""

from enum import StrEnum


class Status(StrEnum):
    OPTIMAL = "optimal"
    WITHIN_GAP = "within_gap"
    FEASIBLE = "feasible"  # valid, with no proof
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    NO_SOLUTION = "no_solution"  # none found, as on too coarse a grid
    INFEASIBLE = "infeasible"  # none exists
    ERROR = "error"
    NOT_TRIED = "not_tried"  # in a run alone: left out, since a shorter horizon hit a limit
