"""`what-if --outage 14d` for every first day of a year, against one solve of that year."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import ucbench
from benchmarks.inputs import UNITS, YEARS
from benchmarks.timing import Row, medians, seconds, show
from ucbench.model.problem import Problem
from ucbench.model.windows import Span
from ucbench.what_if.optimum import Effort
from ucbench.what_if.outages import outage_steps, with_outage
from ucbench.what_if.study import run_study

LENGTH = Span(14, "d")
_CHECKED = 20  # every so many days, against a solve of the whole year


def _check(problem: Problem) -> int:
    study, steps = run_study(problem, [], LENGTH, Effort()), outage_steps(problem, LENGTH)
    for outage, first, end in list(zip(study.outages, *steps, strict=True))[::_CHECKED]:
        whole = ucbench.solve(with_outage(problem, first, end)).revenue_eur
        base = study.base.optimum.revenue_eur
        if whole is None or base is None or abs(base - whole - (outage.cost_eur or 0.0)) > 0.01:
            raise RuntimeError(f"the outage from {outage.begin} has the wrong cost")
    return len(study.outages)


def _row(
    name: str, problem: Problem, rounds: int, must: float | None = None, aim: float | None = None
) -> Row:
    """Against the aim, the solve reuses its set-up. Else it sets up anew, as each day's whole solve must."""
    count = _check(problem)
    calls: dict[str, Callable[[], object]] = {
        "solve": lambda: ucbench.solve(problem if aim else replace(problem)),
        "study": partial(run_study, problem, [], LENGTH, Effort()),
    }
    took = medians({key: partial(seconds, call) for key, call in calls.items()}, rounds)
    note = f"{count} outages in {took['study']:.3g} s"
    return Row(f"Outages of {LENGTH}, {name}", took["study"] / took["solve"], "solves", must, aim, note=note)


def rows() -> Iterator[Row]:
    for name, (config, prices) in YEARS.items():
        if prices.exists():
            yield _row(name, ucbench.load(config, prices), 15, must=400, aim=30)
        else:
            yield Row(
                f"Outages of {LENGTH}, {name}", None, "solves", 400, 30, note="the real prices are missing"
            )
    if (prices := YEARS["real 2024"][1]).exists():
        yield _row(
            "real 2024, with modes, in fresh solves",
            ucbench.load(UNITS / "ccgt-2024-modes.toml", prices),
            1,
        )


if __name__ == "__main__":
    show(rows())
