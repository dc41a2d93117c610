"""A year under caps with `dpsp`, against the same unit without them, and the better MILP on four weeks.

Each yearly cap allows half of what the unit would use without it.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import ucbench
from benchmarks.inputs import YEARS
from benchmarks.timing import Row, medians, seconds, show
from ucbench.model.caps import SUMS, Cap
from ucbench.solvers.registry import DEFAULT_SOLVERS, Family, solver_info

_SHARE = 0.5
_ROUNDS = 5
_MILP_STEPS, _MILP_SECONDS = 2688, 10


class _Case(NamedTuple):
    name: str
    caps: tuple[Cap, ...]
    gap: float
    must: float | None
    aim: float


def rows() -> list[Row]:
    return list(_measure())


def _measure() -> Iterator[Row]:
    for year, (config, prices) in YEARS.items():
        if prices.exists():
            yield from _year_rows(year, ucbench.load(config, prices))
        else:
            yield Row(f"`dpsp` under caps, {year}", None, "", note=f"needs {prices.name}")
    yield from _milp_rows(ucbench.load(*YEARS["synthetic year"], steps=_MILP_STEPS))


def _binding_caps(problem: ucbench.Problem) -> dict[str, Cap]:
    """A yearly cap on each sum."""
    loose = tuple(Cap(sum=name, limit=1e12) for name in SUMS)
    accounts = ucbench.solve(replace(problem, caps=loose)).accounts
    assert accounts is not None
    used = zip(SUMS, accounts.caps_used, strict=True)
    return {name: Cap(sum=name, limit=round(_SHARE * amount), per="year") for name, amount in used}


def _mixed(yearly: dict[str, Cap], months: int) -> tuple[Cap, ...]:
    return replace(yearly["starts"], limit=yearly["starts"].limit // months, per="month"), yearly["co2_t"]


def _year_rows(year: str, problem: ucbench.Problem) -> Iterator[Row]:
    yearly = _binding_caps(problem)
    cases = [_Case(f"a yearly cap on `{name}`", (cap,), 5e-4, 200, 50) for name, cap in yearly.items()]
    cases += [case._replace(gap=1e-5, must=None) for case in cases]
    cases.append(_Case("monthly caps on starts and a yearly one on CO2", _mixed(yearly, 12), 5e-3, 1000, 200))
    solves = {"plain": partial(ucbench.solve, problem)}
    for index, case in enumerate(cases):
        solves[str(index)] = partial(ucbench.solve, replace(problem, caps=case.caps), gap=case.gap)
    # The plain unit goes twice in a row, so that its time is that of a solver whose work space is at hand.
    samplers = {name: partial(seconds, solve) for name, solve in solves.items()}
    times = medians({"warming": samplers["plain"], **samplers}, _ROUNDS)
    for index, case in enumerate(cases):
        solution = solves[str(index)]()
        is_proven = solution.gap is not None and solution.gap <= case.gap
        yield Row(
            f"`dpsp`, {year}, {case.name}, to {100 * case.gap:g} %",
            times[str(index)] / times["plain"] if is_proven else float("inf"),
            "times the reference unit",
            case.must,
            case.aim,
            note=f"{_outcome(solution, times[str(index)])}, {solution.counters['uncapped_solves']} solves",
        )


def _milp_rows(problem: ucbench.Problem) -> Iterator[Row]:
    yearly = _binding_caps(problem)
    milps = [name for name in DEFAULT_SOLVERS if solver_info(name).family == Family.MILP]
    cases = [(f"a cap on `{name}`", (yearly[name],), 5e-4) for name in ("starts", "hours", "co2_t")]
    for name, caps, gap in [*cases, ("caps on starts and CO2", _mixed(yearly, 1), 5e-3)]:
        capped = replace(problem, caps=caps)
        exact, exact_s = _timed(capped, "dpsp", gap)
        results = [_timed(capped, milp, gap) for milp in milps]
        for solution, _ in results:
            _check(solution, exact)
        best, best_s = min(results, key=lambda each: (max(_gap(each[0]), gap), each[1]))
        note = f"`{best.solver}`: {_outcome(best, best_s)}; `dpsp`: {_outcome(exact, exact_s)}"
        yield Row(
            f"The better MILP, {_MILP_STEPS:,} steps, {name}, to {100 * gap:g} %", best_s, "s", note=note
        )


def _timed(problem: ucbench.Problem, solver: str, gap: float) -> tuple[ucbench.Solution, float]:
    begun = time.perf_counter()
    solution = ucbench.solve(problem, solver, gap=gap, time_limit=_MILP_SECONDS)
    return solution, time.perf_counter() - begun


def _gap(solution: ucbench.Solution) -> float:
    return float("inf") if solution.gap is None else solution.gap


def _outcome(solution: ucbench.Solution, taken_s: float) -> str:
    gap = "no gap" if solution.gap is None else f"gap {100 * solution.gap:.2g} %"
    return f"{solution.status} in {taken_s:.2g} s, {gap}"


def _check(*solutions: ucbench.Solution) -> None:
    """No solver's bound may lie below what another earns."""
    earned = max(each.revenue_eur or 0 for each in solutions)
    for each in solutions:
        if each.bound_eur is not None and each.bound_eur < earned - 0.01:
            raise SystemExit(f"{each.solver} has a bound of {each.bound_eur}, and a schedule earns {earned}")


if __name__ == "__main__":
    show(_measure())
