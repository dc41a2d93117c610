"""A set of scenarios, and for each of its parts the other scenarios from which the policy may learn."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ucbench.model.errors import InputError
from ucbench.model.fields import whole
from ucbench.model.problem import Floats, Problem
from ucbench.model.series import number_series
from ucbench.valuation.scenarios.simulation import Draws, fit_price_model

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
    prices: Prices
    source: str  # in words
    synthetic: bool
    seed: int | None = None
    names: tuple[str, ...] = ()  # none where they are only numbered
    hashes: dict[str, str] = field(default_factory=dict)  # by file
    notices: tuple[str, ...] = ()

    def folds(self) -> Iterator[tuple[slice, Prices]]:
        """Which scenarios to judge, and the scenarios to learn from, which hold none of those."""
        if isinstance(self.prices, Draws):
            yield slice(None), Draws(self.prices.model, self.prices.seed, _TRAINING, range(_TRAINING_DRAWS))
            return
        for fold in range(min(_FOLDS, len(self.prices))):
            others = [each for index, each in enumerate(self.prices) if index % _FOLDS != fold]
            yield slice(fold, None, _FOLDS), others


def simulated(problem: Problem, count: int, seed: int = 0) -> Scenarios:
    """Synthetic scenarios that resemble the problem's prices. Iterate over `.prices` to draw them."""
    count, seed = whole("--simulate", count, 1, MAX_SIMULATED), whole("--seed", seed, 0, 2**63)
    model = problem.origin.prices_path or "the given prices"
    return Scenarios(
        prices=Draws(fit_price_model(problem), seed, _JUDGED, range(count)),
        source=f"simulated from {model} with seed {seed}",
        synthetic=True,
        seed=seed,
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
        notices=notices_of(series),
    )


def given(problem: Problem, scenarios: Any) -> Scenarios:
    """From what `ucbench.value` takes: a matrix, a frame with times, or the name of a file or a pattern."""
    if isinstance(scenarios, Scenarios):
        return scenarios
    is_named = isinstance(scenarios, str | os.PathLike)
    if is_named or (hasattr(scenarios, "columns") and len(scenarios.columns) != problem.steps):
        from ucbench.valuation.price_files import scenario_series

        name = os.fspath(scenarios) if is_named else "a frame"
        return from_series(problem, scenario_series(problem, scenarios), [name])
    rows = [
        number_series(f"scenarios[{index}]", row, problem.steps) for index, row in _rows(problem, scenarios)
    ]
    return Scenarios(prices=rows, source="given as a matrix", synthetic=problem.origin.synthetic)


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
