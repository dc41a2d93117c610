"""Seeded synthetic plants with any of the features, and the slowest of them for `dpsp`.

    python -m benchmarks.ordinary [--count 40] [--first 0] [--steps 672] [--gap 0.02] [--each]

Times are those of the processor. The MILP gets no longer than it needs to be ahead.
"""

import argparse
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import ucbench
from benchmarks.inputs import ROOT
from benchmarks.timing import Row, show
from ucbench.model.caps import MINIMUM_SUMS, SUMS, Cap, Minimum
from ucbench.model.chp import Chp
from ucbench.model.problem import Problem
from ucbench.model.reserves import Reserve
from ucbench.model.unit import Initial

_BASES = ("ccgt", "data-sheet", "data-sheet", "modes")
_PRODUCTS = (("both", 20, 14), ("up", 40, 9), ("down", 40, 6), ("up", 60, 3), ("down", 60, 2))
_SECONDS = 60  # for `dpsp`
_MILP_FACTOR, _LEAST_MILP_SECONDS = 2, 0.2


class _Outcome(NamedTuple):
    seed: int
    seconds: float  # infinite unless the gap is proven
    plain_seconds: float
    milp_seconds: float
    note: str


def ordinary_plant(seed: int, steps: int) -> Problem:
    rng = np.random.default_rng(seed)
    year = ucbench.load(ROOT / "configs" / f"{_BASES[seed % len(_BASES)]}.toml")
    first = 96 * int(rng.integers((year.steps - steps) // 96 + 1))
    problem = year.cut(first, first + steps, Initial())
    changes: dict[str, Any] = {"price_eur_per_mwh": problem.price_eur_per_mwh + rng.uniform(0, 12)}
    changes["unit"] = replace(problem.unit, min_up_steps=int(rng.choice([4, 16, 32])))
    if rng.random() < 0.3:
        demand = rng.uniform(40, 160) * (1 + 0.4 * np.sin(np.arange(steps) * 2 * np.pi / 96))
        changes["chp"] = Chp(
            demand_mw=demand, power_loss=0.15, power_to_heat=1.2, price_eur_per_mwh=np.full(steps, 15.0)
        )
    if rng.random() < 0.3:
        changes["ramp_eur_per_mw"] = rng.uniform(0.3, 2)
    if rng.random() < 0.6:
        changes["reserves"] = _reserves(rng, steps)
    return _with_quotas(rng, replace(problem, **changes))


def _reserves(rng: np.random.Generator, steps: int) -> list[Reserve]:
    lot, block = float(rng.choice([1, 1, 5])), [4, 4, 1, None][rng.integers(4)]
    products = []
    for number in sorted(rng.choice(len(_PRODUCTS), rng.integers(1, len(_PRODUCTS) + 1), replace=False)):
        direction, most, price = _PRODUCTS[number]
        prices = (price * rng.lognormal(-0.1, 0.5, steps // 16 + 1)).repeat(16)[:steps]
        products.append(
            Reserve(
                name=str(number),
                direction=direction,
                max_mw=most * float(rng.choice([0.5, 1])),
                lot_mw=lot,
                block_h=24 if direction == "both" and rng.random() < 0.3 else block,
                price_eur_per_mw_h=prices,
            )
        )
    return products


def _with_quotas(rng: np.random.Generator, problem: Problem) -> Problem:
    """Caps below what the plant would use in a mean period, and take-or-pay minimums above it."""
    loose = replace(problem, reserves=(), caps=tuple(Cap(sum=name, limit=1e12) for name in SUMS))
    accounts = ucbench.solve(loose).accounts
    assert accounts is not None
    used = dict(zip(SUMS, accounts.caps_used, strict=True))

    def fields(name: str, low: float, high: float) -> dict[str, Any]:
        per = str(rng.choice(["horizon", "week", "day"]))
        share = {"horizon": problem.steps, "week": 672, "day": 96}[per] / problem.steps
        return {
            "sum": name,
            "per": per,
            "limit": math.ceil(used[name] * min(share, 1) * rng.uniform(low, high)),
        }

    caps = [
        Cap(**fields(str(name), 0.5, 0.95))
        for name in rng.choice(SUMS, rng.choice([0, 1, 1, 2]), replace=False)
    ]
    name = str(rng.choice(MINIMUM_SUMS))
    minimum = Minimum(
        **fields(name, 0.7, 1.15), shortfall_eur=rng.uniform(3, 15) * (300 if name == "hours" else 1)
    )
    return replace(problem, caps=tuple(caps), minimums=(minimum,) * (rng.random() < 0.3))


def _timed(problem: Problem, solver: str, gap: float, limit: float) -> tuple[float, ucbench.Solution]:
    begun = time.process_time()
    solution = ucbench.solve(replace(problem), solver, gap=gap, time_limit=limit)
    if solution.status == "error":
        raise SystemExit(f"{solver}: {solution.reason}")
    return time.process_time() - begun if solution.status in ("optimal", "within_gap") else math.inf, solution


def _outcome(seed: int, steps: int, gap: float, limit: float) -> _Outcome:
    problem, reference = (
        ordinary_plant(seed, steps),
        ucbench.load(ROOT / "configs" / "ccgt.toml", steps=steps),
    )
    ucbench.solve(problem.head(96), gap=0.1)  # compiles most of what it needs
    taken, own = _timed(problem, "dpsp", gap, limit)
    if taken < math.inf:  # the first time may have loaded machine code
        taken = min(taken, _timed(problem, "dpsp", gap, limit)[0])
    plain = min(_timed(reference, "dpsp", 0, limit)[0] for _ in range(5))
    allowed = min(max(_MILP_FACTOR * taken, _LEAST_MILP_SECONDS), limit)
    milp_taken, milp = _timed(problem, "milp-highs", gap, allowed)
    for one, other in (own, milp), (milp, own):
        if (
            one.bound_eur is not None
            and other.revenue_eur is not None
            and one.bound_eur < other.revenue_eur - 0.01
        ):
            raise SystemExit(
                f"plant {seed}: the bound of {one.solver} is below the revenue of {other.solver}"
            )
    quotas = [
        f"{type(each).__name__.lower()} on {each.sum} per {each.per}"
        for each in (*problem.caps, *problem.minimums)
    ]
    features = [*sorted(problem.rules - {"caps", "minimums"}), *quotas]
    note = (
        f"plant {seed} ({', '.join(features)}): {taken:.2g} s, {own.status}, gap {100 * (own.gap or 0):.2g} %"
    )
    return _Outcome(seed, taken, plain, milp_taken, note)


def _measure(seeds: range, steps: int, gap: float, limit: float, each: bool) -> Iterator[Row]:
    outcomes = []
    for seed in seeds:
        outcomes.append(found := _outcome(seed, steps, gap, limit))
        if each:
            yield Row(
                found.note,
                found.seconds / found.plain_seconds,
                "times",
                note=f"MILP {found.milp_seconds:.2g} s",
            )
    name = f"{len(seeds)} ordinary plants, {steps:,} steps, to {100 * gap:g} %"
    ratios = [found.seconds / found.plain_seconds for found in outcomes]
    yield Row(f"`dpsp`, the median of {name}", float(np.median(ratios)), "times the reference unit")
    yield Row(
        "The slowest of them", max(ratios), "times the reference unit", note=outcomes[np.argmax(ratios)].note
    )
    behind = [found for found in outcomes if found.milp_seconds < found.seconds]
    notes = "; ".join(f"{found.note}, against {found.milp_seconds:.2g} s" for found in behind)
    yield Row("Those on which `milp-highs` is ahead", len(behind), "plants", 0, 0, note=notes)


def rows() -> list[Row]:
    return list(_measure(range(40), 672, 0.02, _SECONDS, each=False))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ordinary", description=__doc__)
    for flag, default in {
        "count": 40,
        "first": 0,
        "steps": 672,
        "gap": 0.02,
        "time-limit": 1.0 * _SECONDS,
    }.items():
        parser.add_argument(f"--{flag}", type=type(default), default=default)
    parser.add_argument("--each", action="store_true", help="a row for each plant")
    given = parser.parse_args()
    show(
        _measure(
            range(given.first, given.first + given.count),
            given.steps,
            given.gap,
            given.time_limit,
            given.each,
        )
    )
