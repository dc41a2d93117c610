"""A set of scenarios, and for each of its parts the other scenarios from which the policy may learn."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from ucbench.model.errors import InputError
from ucbench.model.fields import whole
from ucbench.model.problem import Floats, Problem
from ucbench.model.series import number_series
from ucbench.valuation.scenarios.simulation import Draws, Market, Scenario, fit_market

if TYPE_CHECKING:
    from ucbench.inputs.series.reader import PriceSeries

Prices = list[Floats] | Draws  # an array a scenario

MAX_SIMULATED = 1_000_000
_FOLDS = 10
_JUDGED, _TRAINING = range(2)  # streams of draws
# Their mean is then off by a tenth of the prices' standard deviation.
_TRAINING_DRAWS = 100


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenarios:
    prices: Prices  # of power
    source: str  # in words
    synthetic: bool
    seed: int | None = None
    names: tuple[str, ...] = ()  # none where they are only numbered
    hashes: dict[str, str] = field(default_factory=dict)  # by file
    notices: tuple[str, ...] = ()
    # Each is empty, or has an entry for each of a list of `prices`.
    fuel: tuple[Floats, ...] = ()
    co2: tuple[Floats, ...] = ()
    weights: tuple[float, ...] = ()  # above 0
    roles: dict[str, str] = field(default_factory=dict)  # of the files that hold no prices of power

    def __len__(self) -> int:
        return len(self.prices)

    def __iter__(self) -> Iterator[Scenario]:
        if isinstance(self.prices, Draws):
            return self.prices.scenarios()
        return map(Scenario, self.prices, self.fuel or repeat(None), self.co2 or repeat(None))

    def __getitem__(self, part: slice) -> "Scenarios":
        """Some of them, with only what is needed to solve them."""
        return Scenarios(
            prices=self.prices[part],
            fuel=self.fuel[part],
            co2=self.co2[part],
            source=self.source,
            synthetic=self.synthetic,
        )

    @property
    def market(self) -> Market | None:
        return self.prices.market if isinstance(self.prices, Draws) else None

    @property
    def probabilities(self) -> Floats:
        weights = np.array(self.weights) if self.weights else np.ones(len(self))
        return weights / float(weights.sum())

    def mean(self) -> Scenario:
        totals: list[Any] = [None] * 3
        for weight, scenario in zip(self.weights or repeat(1.0), self, strict=False):
            for index, prices in enumerate(scenario[:3]):
                if prices is not None:
                    totals[index] = weight * prices + (0.0 if totals[index] is None else totals[index])
        power, *costs = (None if each is None else each / (sum(self.weights) or len(self)) for each in totals)
        return Scenario(np.asarray(power), *costs)

    def folds(self) -> Iterator[tuple[slice, "Scenarios"]]:
        """Which scenarios to judge, and the scenarios to learn from, which hold none of those."""
        if isinstance(self.prices, Draws):
            training = replace(self.prices, stream=_TRAINING, numbers=range(_TRAINING_DRAWS))
            yield slice(None), replace(self, prices=training)
            return
        for fold in range(min(_FOLDS, len(self))):
            others = [index for index in range(len(self)) if index % _FOLDS != fold]
            weights = tuple(self.weights[index] for index in others) if self.weights else ()
            prices = [self.prices[index] for index in others]
            yield slice(fold, None, _FOLDS), replace(self[:0], prices=prices, weights=weights)


def simulated(problem: Problem, count: int, seed: int = 0) -> Scenarios:
    """Synthetic scenarios around the problem's prices. Iterate over `.prices` to draw those of power."""
    count, seed = whole("--simulate", count, 1, MAX_SIMULATED), whole("--seed", seed, 0, 2**63)
    market, uncertainty = fit_market(problem), problem.origin.uncertainty
    history = f" and the history {uncertainty.history.path}" if uncertainty and uncertainty.history else ""
    return Scenarios(
        prices=Draws(market, seed, _JUDGED, range(count)),
        source=f"simulated from {problem.origin.prices_path or 'the given prices'}{history} with seed {seed}",
        synthetic=True,
        seed=seed,
        notices=market.notices,
    )


def from_series(problem: Problem, series: "Sequence[PriceSeries]", patterns: Sequence[str]) -> Scenarios:
    from ucbench.valuation.price_files import notices_of, on_horizon

    hashes = {each.path: each.sha256 for each in series}
    if len(hashes) == 1:
        names = [each.column for each in series]
    else:
        names = [each.path + (f": {each.column}" if len(hashes) < len(series) else "") for each in series]
    return Scenarios(
        prices=[on_horizon(problem, each) for each in series],
        source=f"from {patterns[0]}" + (f" and {len(patterns) - 1:,} more" if len(patterns) > 1 else ""),
        synthetic=any(each.synthetic for each in series),
        names=tuple(names),
        hashes=hashes,
        notices=(*notices_of(series), *_unused_table(problem)),
    )


def given(problem: Problem, scenarios: Any) -> Scenarios:
    """From what `ucbench.value` takes: a matrix, a frame with times, or the name of a file or a pattern."""
    if isinstance(scenarios, Scenarios):
        return scenarios
    if has_times(problem, scenarios):
        from ucbench.valuation.price_files import scenario_series

        name = os.fspath(scenarios) if isinstance(scenarios, str | os.PathLike) else "a frame"
        return from_series(problem, scenario_series(problem, scenarios), [name])
    rows = [
        number_series(f"scenarios[{index}]", row, problem.steps) for index, row in _rows(problem, scenarios)
    ]
    synthetic, notices = problem.origin.synthetic, _unused_table(problem)
    return Scenarios(prices=rows, source="given as a matrix", synthetic=synthetic, notices=notices)


def has_times(problem: Problem, given: Any) -> bool:
    """Whether it is a file or a frame with a column a scenario, and no matrix with a row each."""
    is_frame = hasattr(given, "columns") and len(given.columns) != problem.steps
    return is_frame or isinstance(given, str | os.PathLike)


def _unused_table(problem: Problem) -> tuple[str, ...]:
    notice = "[uncertainty] is not used, since it shapes only scenarios that are simulated"
    return (notice,) if problem.origin.uncertainty else ()


def _rows(problem: Problem, scenarios: Any) -> Iterator[tuple[int, Any]]:
    # The rows of a list are checked one by one, so that one of another length is named.
    if (
        isinstance(scenarios, list | tuple)
        and scenarios
        and all(hasattr(row, "__len__") for row in scenarios)
    ):
        return enumerate(scenarios)
    matrix = np.asanyarray(scenarios if hasattr(scenarios, "shape") else ())
    if matrix.ndim != 2 or not len(matrix) or matrix.shape[1] != problem.steps:
        hint = "; transpose it" if matrix.ndim == 2 and len(matrix) == problem.steps else ""
        raise InputError(
            f"scenarios must have a row for each scenario, with the {problem.steps:,} prices of its steps"
            + (f", and has the shape {matrix.shape}{hint}" if hasattr(scenarios, "shape") else "")
        )
    return enumerate(matrix)
