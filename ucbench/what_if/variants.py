"""Other problems beside the base."""

from collections.abc import Sequence
from dataclasses import dataclass

from ucbench.model.errors import InputError
from ucbench.model.problem import Problem
from ucbench.solvers.progress import report_done
from ucbench.what_if.optimum import Effort, Optimum, cents, narrow_difference

USUAL_LIMIT_S = 30.0


@dataclass(frozen=True)
class Case:
    name: str
    optimum: Optimum
    base: Optimum

    @property
    def difference_eur(self) -> float | None:
        own, base = self.optimum.revenue_eur, self.base.revenue_eur
        return None if own is None or base is None else cents(own - base)

    @property
    def uncertainty_eur(self) -> float | None:
        """The difference of the two optima lies within so much of `difference_eur`."""
        if self.difference_eur is None:
            return None
        return 0.0 if self.optimum is self.base else max(self.optimum.open_eur, self.base.open_eur)


def check_comparable(name: str, variant: Problem, base: Problem) -> None:
    """A difference of margins means nothing over other times, or in another currency."""
    spans = [[each.time_at(step) for step in (0, each.steps)] for each in (variant, base)]
    if [time.timestamp() for time in spans[0]] != [time.timestamp() for time in spans[1]]:
        own, other = (" to ".join(time.isoformat(" ", "minutes") for time in span) for span in spans)
        raise InputError(f"{name}: its horizon is {own}, and that of the base {other}; they must be the same")
    if variant.origin.currency != base.origin.currency:
        raise InputError(
            f"{name}: it is in {variant.origin.currency}, and the base in {base.origin.currency}"
        )


def moved_tangent(variant: Problem, base: Problem) -> str | None:
    """A linear curve touches its quadratic in the middle of the band, so another band burns other fuel."""
    tangents = (
        [each.unit.linearisation, *(mode.linearisation for mode in each.unit.modes)]
        for each in (variant, base)
    )
    for moved, fixed in zip(*tangents, strict=False):
        if moved and fixed and moved.quadratic == fixed.quadratic and moved.tangent() != fixed.tangent():
            return (
                f"the fuel curve's tangent moved with the band, from {fixed.at_mw:g} to {moved.at_mw:g} MW, "
                f"which is part of the difference; to leave that out, set taylor_at_mw = {fixed.at_mw:g}"
            )
    return None


def compare(base: Optimum, variants: Sequence[tuple[str, Problem]], effort: Effort) -> list[Case]:
    cases = []
    for name, problem in variants:
        optimum = Optimum(lambda problem=problem: problem, effort, USUAL_LIMIT_S)  # type: ignore[misc]
        optimum.find()
        narrow_difference(optimum, base)
        cases.append(Case(name, optimum, base))
        report_done(len(cases), len(variants), "cases")
    return cases
