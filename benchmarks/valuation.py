"""`backtest` and `value` against one solve of the year, and what the policy earns."""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import ucbench
from benchmarks.inputs import ROOT, YEARS
from benchmarks.timing import Row, medians, seconds, show
from ucbench.model.problem import Problem

_SCENARIOS = 1000
_PLANTS: dict[str, tuple[str, dict[str, object]]] = {
    "a curve that is not convex": ("data-sheet.toml", {}),
    "reserves": ("reserves.toml", {}),
    "five reserve products": ("../tests/data/hard/five-products.toml", {}),
    "modes": ("modes.toml", {}),
    "a yearly cap on starts": ("caps.toml", {}),
    "a monthly cap on hours": ("ccgt.toml", {"cap.0.hours": 350, "cap.0.per": "month"}),
    "a weekly cap on fuel": ("ccgt.toml", {"cap.0.fuel_mwh": 60_000, "cap.0.per": "week"}),
    "take-or-pay": ("ccgt.toml", {"minimum.0.fuel_mwh": 4_500_000, "minimum.0.shortfall_eur": 10}),
}


def _solve_s(problem: Problem) -> float:
    """The second of two solves, since a solver that is set up already is the harder one to match."""
    ucbench.solve(problem)
    return seconds(partial(ucbench.solve, problem))


def _first_backtest_s(problem: Problem) -> float:
    """A copy that `replace` makes has no windows laid out yet. The time includes the optimum's solve."""
    return seconds(partial(ucbench.backtest, replace(problem)))


def _backtest_rows(year: str, problem: Problem) -> Iterator[Row]:
    samplers: dict[str, Callable[[], float]] = {
        "solve": partial(_solve_s, problem),
        "again": lambda: seconds(partial(ucbench.backtest, problem)),
        "first": partial(_first_backtest_s, problem),
    }
    times = medians(samplers, rounds=15)
    for case, words in (("first", "first"), ("again", "repeated")):
        name = f"A {words} backtest of the {year} against one solve"
        note = f"{1000 * times[case]:.1f} ms and {1000 * times['solve']:.2f} ms"
        yield Row(name, times[case] / times["solve"], "times", must=20, aim=5, note=note)


def _rule_rows() -> Iterator[Row]:
    for words, (config, overrides) in _PLANTS.items():
        problem = ucbench.load(ROOT / "configs" / config, YEARS["synthetic year"][1], overrides=overrides)
        samplers: dict[str, Callable[[], float]] = {
            "solve": partial(_solve_s, problem),
            "backtest": partial(_first_backtest_s, problem),
        }
        times = medians(samplers, rounds=1)
        note = f"{1000 * times['backtest']:.0f} ms and {1000 * times['solve']:.1f} ms"
        name = f"A backtest with {words} against that plant's solve"
        yield Row(name, times["backtest"] / times["solve"], "times", must=30, aim=8, note=note)


def _value_rows(year: str, problem: Problem) -> Iterator[Row]:
    found = []

    def value() -> None:
        found.append(ucbench.value(problem, simulate=_SCENARIOS, jobs=2))

    times = medians({"solve": partial(_typical_solve_s, problem), "value": partial(seconds, value)}, rounds=1)
    name = f"{_SCENARIOS:,} years simulated from the {year}, on two threads, against one solve"
    yield Row(name, times["value"] / times["solve"], "times", 15_000, 4_000, note=f"{times['value']:.1f} s")
    name = "The share of perfect foresight that the policy earns on them"
    yield Row(name, 100 * (found[-1].share or 0), "%", must=97, aim=99, higher_is_better=True)


def _typical_solve_s(problem: Problem) -> float:
    return medians({"solve": partial(_solve_s, problem)}, rounds=15)["solve"]


def _cores_row() -> Row:
    """The time includes the start of the second job's process."""
    overrides = {"cap.0.starts": 50, "fuel": {"efficiency": [[180, 0.52], [300, 0.555], [420, 0.585]]}}
    problem = ucbench.load(ROOT / "configs" / "reserves.toml", overrides=overrides)
    ucbench.value(problem, simulate=1)
    one, two = (seconds(partial(ucbench.value, problem, simulate=12, jobs=jobs)) for jobs in (1, 2))
    name = "12 years with reserves, a cap and a curve that is not convex, on two cores against one"
    return Row(
        name, one / two, "times as fast", 1.6, higher_is_better=True, note=f"{one:.1f} and {two:.1f} s"
    )


def _variance_row() -> Row:
    worth = ucbench.value(ucbench.load(ROOT / "configs" / "next-year.toml"), simulate=200, seed=1)
    ratio = (worth.policy_error_eur or 0) / (worth.hedged("revenue_eur").error or 1)
    return Row("The standard error of 200 years from forward curves, plain against hedged", ratio, "times")


def _memory_row(problem: Problem) -> Row:
    peaks = {}
    for count in (50, 250):
        tracemalloc.start()
        ucbench.value(problem, simulate=count, jobs=1)
        peaks[count] = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    note = f"peaks of {peaks[50] / 1e6:.1f} and {peaks[250] / 1e6:.1f} MB"
    return Row("Memory for 250 simulated years against 50", peaks[250] / peaks[50], "times", 1.1, note=note)


def rows() -> Iterator[Row]:
    problems = {
        year: ucbench.load(config, prices) for year, (config, prices) in YEARS.items() if prices.exists()
    }
    for year, problem in problems.items():
        yield from _backtest_rows(year, problem)
        yield from _value_rows(year, problem)
    yield from _rule_rows()
    yield _cores_row()
    yield _variance_row()
    yield _memory_row(problems["synthetic year"])


if __name__ == "__main__":
    show(rows())
