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


def _seconds(problem: ucbench.Problem) -> float:
    fresh = replace(problem)
    begun = time.perf_counter()
    solution = ucbench.solve(fresh)
    took = time.perf_counter() - begun
    if solution.status != "optimal":
        raise SystemExit(f"dpsp ended as {solution.status}: {solution.reason}")
    return took


if __name__ == "__main__":
    for line in sys.stdin:
        print(_seconds(_problem(*json.loads(line))), flush=True)
