"""Simulated scenarios: a bootstrap for the shape and the noise, moved onto the curve, times the levels."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ucbench.model.calendar import Ints, period_edges
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem
from ucbench.model.uncertainty import PriceHistory
from ucbench.valuation.scenarios.bootstrap import Bootstrap, fit_to_history, fit_to_prices, whole_days
from ucbench.valuation.scenarios.curves import looks_like_a_curve, period_means, quoted_periods
from ucbench.valuation.scenarios.levels import Levels

_LEVELS_STREAM = 1


class Scenario(NamedTuple):
    """Without prices of its own for fuel or CO2, it has the problem's."""

    power: Floats
    fuel: Floats | None = None
    co2: Floats | None = None
    levels: Floats | None = None  # the factors that the three hold: a row each, and a column a day

    def of(self, problem: Problem) -> Problem:
        if self.fuel is not None or self.co2 is not None:
            problem = replace(
                problem,
                fuel_eur_per_mwh=problem.fuel_eur_per_mwh if self.fuel is None else self.fuel,
                co2_eur_per_t=problem.co2_eur_per_t if self.co2 is None else self.co2,
            )
        return problem.with_prices(self.power)


@dataclass(frozen=True, eq=False)
class Market:
    """What scenarios are drawn from."""

    expected: Floats  # the mean price of power in each step
    bootstrap: Bootstrap | None  # None where power has no noise
    shift: Floats | None  # what moves the bootstrap's mean onto the curve
    levels: Levels | None
    fuel: Floats | None  # the expected price, where its level is uncertain
    co2: Floats | None
    day_steps: Ints
    notices: tuple[str, ...]

    def draw(self, seed: int, stream: int, number: int) -> Scenario:
        def random(*part: int) -> np.random.Generator:
            return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, number, *part)))

        power = self.bootstrap.draw(random()) if self.bootstrap else self.expected.copy()
        if self.shift is not None:
            power += self.shift
        fuel = co2 = levels = None
        if self.levels:
            levels = self.levels.draw(random(_LEVELS_STREAM))
            power *= levels[0].repeat(self.day_steps)
            fuel, co2 = (
                None if prices is None else _read_only(prices * level.repeat(self.day_steps))
                for prices, level in zip((self.fuel, self.co2), levels[1:], strict=True)
            )
        return Scenario(_read_only(power), fuel, co2, levels)


@dataclass(frozen=True, eq=False)
class Draws:
    """Scenarios that are drawn when they are asked for. Each has its own seed, so order does not matter."""

    market: Market
    seed: int
    stream: int  # draws of different streams are independent
    numbers: range

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, part: slice) -> "Draws":
        return replace(self, numbers=self.numbers[part])

    def __iter__(self) -> Iterator[Floats]:
        """The prices of power."""
        return (each.power for each in self.scenarios())

    def scenarios(self) -> Iterator[Scenario]:
        return (self.market.draw(self.seed, self.stream, number) for number in self.numbers)


def fit_market(problem: Problem) -> Market:
    """Raises `InputError` if there are too few days to draw on."""
    uncertainty, clock, prices = problem.origin.uncertainty, problem.clock, problem.price_eur_per_mwh
    day_steps, name = np.diff(period_edges(clock, "day")), problem.origin.prices_path or "the prices"
    bootstrap, shift, notices = None, None, list[str]()
    if uncertainty and uncertainty.history:
        bootstrap = fit_to_history(uncertainty.history, clock)
        expected, periods = bootstrap.expected(), quoted_periods(problem)
        shift = (prices[periods[:-1]] - period_means(expected, periods)).repeat(np.diff(periods))
        expected += shift
        notices += _doubts_about_history(uncertainty.history, problem)
    else:
        if is_curve := looks_like_a_curve(prices, clock):
            notices.append(
                f"{name}: these prices look like a forward curve. They lack the swings from hour to hour "
                "from which a plant earns, so the value will come out too low. Name past prices in the "
                'config, as [uncertainty] history = { file = "FILE" }'
            )
        # A bootstrap would only blur a curve's steps. Without the table, a seed must draw as it always has.
        if not (uncertainty and is_curve):
            if len(day_steps) < 2:
                raise InputError(f"{name}: a simulation draws on two or more days, and the horizon has one")
            bootstrap = fit_to_prices(prices, clock)
        expected = bootstrap.expected() if bootstrap else prices
    _, fuel, co2 = volatilities = uncertainty.volatilities if uncertainty else (0, 0, 0)
    return Market(
        expected=_read_only(expected),
        bootstrap=bootstrap,
        shift=shift,
        levels=Levels.of(uncertainty, clock) if uncertainty and any(volatilities) else None,
        fuel=problem.fuel_eur_per_mwh if fuel else None,
        co2=problem.co2_eur_per_t if co2 else None,
        day_steps=day_steps,
        notices=tuple(notices),
    )


def _doubts_about_history(history: PriceHistory, problem: Problem) -> Iterator[str]:
    if not looks_like_a_curve(problem.price_eur_per_mwh, problem.clock):
        yield (
            f"{problem.origin.prices_path or 'the prices'}: these prices swing like spot prices, and the "
            "history's noise comes on top, so the value may come out too high; it goes with a forward curve"
        )
    values, clock = whole_days(history, problem.clock._replace(step_s=min(history.step_s, 3600)))
    if looks_like_a_curve(values, clock):
        yield (
            f"{history.path}: this history looks like a forward curve, and gives the scenarios hardly any "
            "swings; it should hold past spot prices"
        )
    # A file may give each hour's price four times.
    elif history.step_s < problem.clock.step_s and np.mean(values[1:] != values[:-1]) > 0.5:
        yield (
            f"{history.path}: the history is averaged over steps of {problem.step_minutes:g} minutes; "
            f"to value its swings within those too, set step_minutes = {history.step_s / 60:g}"
        )


def _read_only(prices: Floats) -> Floats:
    """A problem takes such an array without copying it."""
    prices.setflags(write=False)
    return prices
