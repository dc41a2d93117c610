"""A base, its variants and its outages: all that `ucbench what-if` finds out."""

from collections.abc import Sequence
from dataclasses import dataclass

from ucbench.model.problem import Problem
from ucbench.model.windows import Span
from ucbench.what_if.optimum import Effort, Optimum
from ucbench.what_if.outages import Outage, outage_costs, outage_steps
from ucbench.what_if.variants import USUAL_LIMIT_S, Case, check_comparable, compare


@dataclass(frozen=True)
class Study:
    """Without a schedule for the base there are no cases and no outages."""

    problem: Problem
    base: Case
    cases: Sequence[Case] = ()
    outage: Span | None = None
    outages: Sequence[Outage] = ()

    @property
    def best_and_worst(self) -> list[Outage]:
        """The earliest of the cheapest outages and of the dearest; nothing if none has a schedule."""
        possible = [each for each in self.outages if each.cost_eur is not None]
        return [pick(possible, key=lambda each: each.cost_eur or 0.0) for pick in (min, max) if possible]


def run_study(
    problem: Problem, variants: Sequence[tuple[str, Problem]], outage: Span | None, effort: Effort
) -> Study:
    for name, variant in variants:
        check_comparable(name, variant, problem)
    steps = outage_steps(problem, outage) if outage else None
    base = Optimum(lambda: problem, effort, USUAL_LIMIT_S)
    solution = base.find()
    if solution.schedule is None:
        return Study(problem, Case("base", base, base))
    cases = compare(base, variants, effort)
    outages = outage_costs(base, solution, *steps, effort) if steps else []
    return Study(problem, Case("base", base, base), cases, outage, outages)
