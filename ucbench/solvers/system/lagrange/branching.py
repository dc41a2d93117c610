"""Branch and price: raises the bound beyond what prices alone can prove.

A branch says of one unit in one step whether it has a certain state. The DP takes that as a limit, so each
node is again a relaxation of the same kind. The node of the least bound is always split next.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ucbench.model.schedule import State
from ucbench.model.series import Floats
from ucbench.solvers.system.lagrange.heuristics import Heuristics
from ucbench.solvers.system.lagrange.masks import ANY_STATE, Masks, mask_of
from ucbench.solvers.system.lagrange.relaxation import Node, Point, Relaxation
from ucbench.solvers.unit.batch import MAY_BE_OFF, MAY_BE_ON

_NODE_SHARE = 0.1  # of the gap in hand, which a node may leave open
_TRIALS, _EARLY_TRIALS, _EARLY_NODES = 4, 12, 20  # the first branches matter most


class Decision(NamedTuple):
    unit: int
    step: int
    mask: int


class Candidate(NamedTuple):
    stake: float  # what the smaller of the two shares is paid in that step
    decision: Decision
    share: float  # of the mix that keeps the decision


@dataclass(frozen=True)
class _Leaf:
    """A node without its matrix of masks, which would fill the memory."""

    decisions: tuple[Decision, ...]
    point: Point
    cost: float
    candidates: list[Candidate]


class Tree:
    def __init__(self, relaxation: Relaxation, heuristics: Heuristics, root: Node, gap: float) -> None:
        self._relaxation, self._heuristics, self._gap = relaxation, heuristics, gap
        self._leaves: list[tuple[float, int, _Leaf]] = []
        self._closed_bound = math.inf
        # Pseudo-costs: what each side added to the cost for each share that it moved, and how often.
        self._gains: dict[Decision, Floats] = {}
        self.nodes = 0
        self._add((), root)

    def __len__(self) -> int:
        return len(self._leaves)

    @property
    def bound(self) -> float:
        return min(self._closed_bound, self._leaves[0][0] if self._leaves else math.inf)

    def lowest(self) -> Point:
        """The point of the leaf that is to be split next."""
        leaf = self._leaves[0][2]
        return replace(leaf.point, allowed=_with(self._relaxation.free, leaf.decisions))

    def branch(self, cutoff: float, gap: float) -> None:
        """Split the lowest leaf. A child whose bound reaches `cutoff` is closed. `gap` is the one in hand."""
        point, leaf = self.lowest(), self._leaves[0][2]
        reach = max(cutoff - leaf.point.bound, 0.0) + self._gap * abs(leaf.cost)
        chosen, children = self._choose(leaf, point, reach), []
        for decisions in self._sides(chosen.decision, point.allowed):
            children.append((decisions, self._solve(point, _with(point.allowed, decisions), gap, cutoff)))
        self._learn(chosen, [min(child.cost - leaf.cost, reach) for _, child in children])
        heapq.heappop(self._leaves)  # only now, so that the bound stays true if time runs out above
        for decisions, child in children:
            self._add((*leaf.decisions, *decisions), child)

    def _solve(self, start: Point, allowed: Masks, gap: float, cutoff: float) -> Node:
        node = self._relaxation.solve(start, allowed, _NODE_SHARE * gap, cutoff)
        if node.is_schedule:  # its bound will stay, so it must be as sharp as the gap to be proven
            node = self._relaxation.solve(node.point, allowed, _NODE_SHARE * self._gap, cutoff)
        if node.is_schedule:
            self._heuristics.offer(node, self._gap)
        return node

    def _sides(self, decision: Decision, allowed: Masks) -> tuple[list[Decision], list[Decision]]:
        """The unit has the state, or neither it nor a twin has: the two could change names."""
        unit, step, mask = decision
        twins = np.flatnonzero(self._relaxation.fleet.twin == self._relaxation.fleet.twin[unit])
        alike = twins[(allowed[twins] == allowed[unit]).all(axis=1)]
        return [decision], [Decision(each, step, ANY_STATE ^ mask) for each in alike.tolist()]

    def _add(self, decisions: tuple[Decision, ...], node: Node) -> None:
        self.nodes += 1
        if not node.splits:
            self._closed_bound = min(self._closed_bound, node.point.bound)
            return
        candidates = sorted(self._candidates(node), reverse=True)
        leaf = _Leaf(decisions, replace(node.point, allowed=self._relaxation.free), node.cost, candidates)
        heapq.heappush(self._leaves, (node.point.bound, self.nodes, leaf))

    def _candidates(self, node: Node) -> Iterator[Candidate]:
        """Of the steps in which a unit's schedules divide in the same way, the one of the highest prices."""
        power, reserve = self._relaxation.coupling.split(np.abs(node.point.price))
        price = power + reserve + 0.1 * self._relaxation.typical
        by_price = np.argsort(price, kind="stable")
        for split in node.splits:
            on = split.states == State.ON
            mask = MAY_BE_ON if (on != on[0]).any() else MAY_BE_OFF
            keeps = mask_of(split.states) == mask
            shares = (split.weights[:, None] * keeps).sum(axis=0) / split.weights.sum()
            steps = by_price[(keeps != keeps[0]).any(axis=0)[by_price]]
            dearest = dict(zip(shares[steps].tolist(), steps.tolist(), strict=True))
            for share, step in dearest.items():
                stake = min(share, 1 - share) * price[step] * self._heuristics.size_mw[split.unit]
                yield Candidate(stake, Decision(split.unit, step, mask), min(max(share, 1e-3), 1 - 1e-3))

    def _choose(self, leaf: _Leaf, point: Point, reach: float) -> Candidate:
        """The candidate that is expected to raise both sides most. A few new ones are tried on the master."""
        untried = [each for each in leaf.candidates if each.decision not in self._gains]
        for candidate in untried[: _EARLY_TRIALS if self.nodes < _EARLY_NODES else _TRIALS]:
            sides = (_with(point.allowed, each) for each in self._sides(candidate.decision, point.allowed))
            costs = [self._relaxation.estimate(point, each).cost for each in sides]
            self._learn(candidate, [min(cost - leaf.cost, reach) for cost in costs])
        least = 1e-3 * self._gap * abs(leaf.cost) + 1e-9

        def promise(candidate: Candidate) -> float:
            kept, opposed, count = self._gains[candidate.decision].tolist()
            gains: tuple[float, float] = (
                kept / count * (1 - candidate.share),
                opposed / count * candidate.share,
            )
            return max(gains[0], least) * max(gains[1], least)

        return max((each for each in leaf.candidates if each.decision in self._gains), key=promise)

    def _learn(self, candidate: Candidate, gains: list[float]) -> None:
        rates = np.maximum(gains, 0) / (1 - candidate.share, candidate.share)
        self._gains[candidate.decision] = self._gains.get(candidate.decision, 0.0) + np.append(rates, 1.0)


def _with(allowed: Masks, decisions: Iterable[Decision]) -> Masks:
    narrowed = allowed.copy()
    for unit, step, mask in decisions:
        narrowed[unit, step] &= mask
    return narrowed
