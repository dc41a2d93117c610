from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ucbench.bench.gate import ranks
from ucbench.bench.gate.ranks import p_greater

side = st.lists(st.integers(0, 5), min_size=1, max_size=5)


def wins(samples, reference):
    return sum((a > b) + (a == b) / 2 for a in samples for b in reference)


@given(side, side)
def test_equals_a_count_of_all_splits_with_ties(samples, reference):
    pooled = samples + reference
    splits = [
        wins([pooled[i] for i in picked], [value for i, value in enumerate(pooled) if i not in picked])
        for picked in combinations(range(len(pooled)), len(samples))
    ]
    expected = sum(each >= wins(samples, reference) for each in splits) / len(splits)
    assert p_greater(samples, reference) == pytest.approx(expected)


def test_the_approximation_meets_the_exact_value(monkeypatch):
    samples, reference = range(4, 24), range(20)
    exact = p_greater(samples, reference)
    monkeypatch.setattr(ranks, "_EXACT_UP_TO", 0)
    assert p_greater(samples, reference) == pytest.approx(exact, rel=0.05)
    assert p_greater([1] * 50, [1] * 50) == 1
