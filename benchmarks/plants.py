"""Seeded plants that are unlike the reference unit. They are synthetic, and share its prices and costs."""

from dataclasses import replace
from typing import Any

import numpy as np

from ucbench.model.problem import Problem, constant
from ucbench.model.unit import FuelCurve, PiecewiseCurve, PolynomialCurve, Start, Stop, Unit


def seeded_plant(reference: Problem, seed: int) -> Problem:
    """Ramps of 0.05 to 10 % of the capacity a minute, minimum times of up to a week, up to 11 points."""
    rng, steps_an_hour = np.random.default_rng(seed), 60 / reference.step_minutes

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def steps(low_h: float, high_h: float) -> int:
        return max(1, round(between(low_h, high_h) * steps_an_hour))

    def trajectory(length: int, end: float) -> tuple[float, ...]:
        return tuple(np.linspace(0, end, length + 1)[1:].tolist())

    p_max = between(50, 1000)
    p_min = p_max * rng.uniform(0.2, 0.6)
    ramp = between(0.0005, 0.1)
    up, down = (p_max * reference.step_minutes * np.clip(ramp * between(0.7, 1.4), 0.0005, 0.1) for _ in "ud")
    down_steps = steps(0.5, 48)
    starts = tuple(
        Start(
            name=name,
            after_steps=index * (down_steps + round(index * 12 * steps_an_hour)),
            cost_eur=p_max * (index + 1) * rng.uniform(20, 35),
            power_mw=trajectory(steps(0.25 + index, 2 + 3 * index), p_min * rng.uniform(0.8, 1.25)),
        )
        for index, name in enumerate(("hot", "warm", "cold")[: rng.integers(1, 4)])
    )
    unit = Unit(
        name=f"plant {seed}",
        p_min_mw=p_min,
        p_max_mw=p_max,
        ramp_up_mw=up,
        ramp_down_mw=down,
        min_up_steps=steps(1, 168),
        min_down_steps=down_steps,
        curve=_curve(rng, p_min, p_max),
        starts=starts,
        stop=Stop(power_mw=trajectory(steps(0.25, 1.5), 0.7 * p_min)[::-1]),
    )
    band: dict[str, Any] = {
        "p_min_mw": constant(p_min, reference.steps),
        "p_max_mw": constant(p_max, reference.steps),
    }
    return replace(reference, unit=unit, om_eur_per_h=constant(p_max, reference.steps), **band)


def _curve(rng: np.random.Generator, p_min: float, p_max: float) -> FuelCurve:
    alpha, beta = p_max * rng.uniform(0.1, 0.35), rng.uniform(1.1, 1.9)
    gamma, form = rng.uniform(0.05, 0.3) / p_max, rng.integers(4)
    if form < 2:
        return PolynomialCurve(alpha, beta, gamma * int(form))
    power = np.linspace(p_min, p_max, rng.integers(3, 12) if form == 2 else 11)
    heat = alpha + beta * power + gamma * power**2
    return PiecewiseCurve(tuple(zip(power.tolist(), heat.tolist(), strict=True)))
