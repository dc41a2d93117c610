"""The rules that only some problems use. A solver declares those it covers, and any other is refused."""

from collections.abc import Callable, Set
from typing import TYPE_CHECKING, NamedTuple

from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.model.problem import Problem


class OptionalRule(NamedTuple):
    words: str  # as a message names it
    is_used: Callable[["Problem"], object]


OPTIONAL_RULES = {
    "modes": OptionalRule("modes ([[mode]])", lambda problem: problem.unit.modes),
    "chp": OptionalRule("district heat ([chp])", lambda problem: problem.chp),
    "ramping": OptionalRule("a cost of ramping (ramp_eur_per_mw)", lambda problem: problem.ramp_eur_per_mw),
    "reserves": OptionalRule("reserves ([[reserve]])", lambda problem: problem.reserves),
    "caps": OptionalRule("caps ([[cap]])", lambda problem: problem.caps),
    "minimums": OptionalRule("minimums ([[minimum]])", lambda problem: problem.minimums),
}


def used_rules(problem: "Problem") -> frozenset[str]:
    return frozenset(name for name, rule in OPTIONAL_RULES.items() if rule.is_used(problem))


def in_words(rules: Set[str]) -> str:
    return " or ".join(rule.words for name, rule in OPTIONAL_RULES.items() if name in rules)


def refuse_uncovered(problem: "Problem", solver: str, covered: Set[str]) -> None:
    """Raises an `InputError` that names the problem's rules that are not among `covered`."""
    if not problem.rules <= covered:
        raise InputError(f"{solver} does not cover {in_words(problem.rules - covered)}")
