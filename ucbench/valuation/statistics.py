"""Means, quantiles and intervals over scenarios. `shares` are the scenarios' probabilities."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ucbench.model.problem import Floats

CONFIDENCE = 0.95
TAIL = 0.05  # the share of the worst scenarios that the expected shortfall is the mean of
# Student's 97.5 % quantiles for 1 to 4 degrees of freedom. From there on an expansion is close enough.
_STUDENT = (12.706, 4.303, 3.182, 2.776)
_NORMAL = 1.959964


class Estimate(NamedTuple):
    """A mean, its standard error and its confidence interval. One scenario gives only the mean."""

    mean: float
    error: float | None = None
    low: float | None = None
    high: float | None = None


def estimate(values: Floats, shares: Floats) -> Estimate:
    """Student's interval, made longer on the side of a long tail by Hall's (1992) correction for skew.

    A plant is an option, so its margins are skewed. A sample that misses the tail has both a low mean and a
    low error, and Student's interval alone then lies too low far more often than it says.
    """
    is_even = shares.min() == shares.max()
    mean = float(values.mean() if is_even else shares @ values)
    if len(values) < 2:
        return Estimate(mean)
    # Each scenario's part in the mean's error. Uneven weights count as fewer scenarios.
    parts, count = shares * (values - mean), max(1 / float(shares @ shares), 2.0)
    squares = float(parts @ parts)
    error, quantile = math.sqrt(squares * count / (count - 1)), _student(round(count) - 1)
    skew = float(np.sum((parts / math.sqrt(squares)) ** 3)) if squares else 0.0  # that of the mean
    down, up = (max(quantile, _hall(quantile, side * skew)) for side in (-1, 1))
    return Estimate(mean, error, mean - down * error, mean + up * error)


def _student(freedom: int) -> float:
    if freedom <= len(_STUDENT):
        return _STUDENT[freedom - 1]
    z = _NORMAL
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return z + sum(term / freedom**power for power, term in enumerate(terms, 1))


def _hall(quantile: float, skew: float) -> float:
    """How many standard errors the interval reaches upward."""
    if abs(skew) < 1e-9:
        return quantile
    return 3 / skew * (1 - math.cbrt(1 - skew * (quantile + skew / 6)))


def expected_shortfall(values: Floats, shares: Floats) -> float:
    """The scenario at the tail's edge counts in part."""
    order = np.argsort(values)
    inside = np.diff(np.minimum(shares[order].cumsum(), TAIL), prepend=0)
    return float(inside @ values[order] / inside.sum())


def quantiles(values: Floats, shares: Floats, levels: ArrayLike) -> Floats:
    """Along the first axis. With uneven weights each is one scenario's own value."""
    wanted = np.asarray(levels, float)
    if shares.min() == shares.max():
        return np.asarray(np.quantile(values, wanted, axis=0))
    return np.asarray(np.quantile(values, wanted, axis=0, weights=shares, method="inverted_cdf"))


def rounded_outward(low: float, high: float, error: float) -> tuple[float, float]:
    """To the first digit of the standard error, and to whole units at least."""
    unit = 10 ** math.floor(math.log10(max(error, 1)))
    # Round-off in a certain value must not cost a whole unit.
    return float(math.floor(low / unit + 1e-6) * unit), float(math.ceil(high / unit - 1e-6) * unit)
