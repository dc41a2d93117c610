"""Answers each line of standard input with the seconds of one solve. It uses only what the release has."""

import json
import sys
import time
from dataclasses import replace
from functools import cache

import ucbench
from ucbench.model.unit import PolynomialCurve


@cache
def _problem(config: str, prices: str, steps: int, curve: str) -> ucbench.Problem:
    problem = ucbench.load(config, prices, steps)
    if curve == "linear":
        return problem
    fuel = problem.origin.config["fuel"]
    unit = replace(problem.unit, curve=PolynomialCurve(fuel["alpha_mw"], fuel["beta"], fuel["gamma_per_mw"]))
    return replace(problem, unit=unit)


def _seconds(config: str, prices: str, steps: int, curve: str, is_fresh: bool) -> float:
    """Unless it is to be fresh, the unit has just been solved at these prices in reverse."""
    problem = replace(_problem(config, prices, steps, curve))
    if not is_fresh:
        backwards = problem.price_eur_per_mwh[::-1].copy()
        can_share = hasattr(problem, "with_prices")
        ucbench.solve(
            problem.with_prices(backwards) if can_share else replace(problem, price_eur_per_mwh=backwards)
        )
    begun = time.perf_counter()
    solution = ucbench.solve(problem)
    took = time.perf_counter() - begun
    if solution.status != "optimal":
        raise SystemExit(f"dpsp ended as {solution.status}: {solution.reason}")
    return took


if __name__ == "__main__":
    for line in sys.stdin:
        print(_seconds(*json.loads(line)), flush=True)
