"""The one-sided rank-sum test of Wilcoxon, Mann and Whitney."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from statistics import NormalDist, pvariance

_EXACT_UP_TO = 40  # samples of both sides together


def p_greater(samples: Sequence[float], reference: Sequence[float]) -> float:
    """The chance that `samples` rank this high or higher, if both sides come from one distribution."""
    pooled = sorted([*samples, *reference])
    # Ties share their mean rank, which doubling keeps whole.
    rank = {value: bisect_left(pooled, value) + bisect_right(pooled, value) + 1 for value in pooled}
    ranks, observed = [rank[value] for value in pooled], sum(rank[value] for value in samples)
    tail = _exact_tail if len(pooled) <= _EXACT_UP_TO else _normal_tail
    return tail(ranks, len(samples), observed)


def smallest_p(count: int, other_count: int) -> float:
    """What the test gives where every sample lies above all of the other side."""
    return 1 / math.comb(count + other_count, count)


def _exact_tail(ranks: list[int], count: int, observed: int) -> float:
    # ways[k][total] is the number of ways to pick k of the ranks so far that sum to `total`.
    ways = [Counter({0: 1}), *(Counter[int]() for _ in range(count))]
    for rank in ranks:
        for picked in range(count, 0, -1):
            for total, number in ways[picked - 1].items():
                ways[picked][total + rank] += number
    return sum(number for total, number in ways[count].items() if total >= observed) / ways[count].total()


def _normal_tail(ranks: list[int], count: int, observed: int) -> float:
    size = len(ranks)
    variance = count * (size - count) / (size - 1) * pvariance(ranks)
    if not variance:
        return 1.0
    # The 1 is half a rank, the correction for continuity.
    return NormalDist(count * (size + 1), math.sqrt(variance)).cdf(2 * count * (size + 1) - observed + 1)
