"""Branch and price: raises the bound beyond what prices alone can prove.

A branch says of one unit in one step whether it has a certain state. The DP takes that as a limit, so each
node is again a relaxation of the same kind. The node of the least bound is always split next.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ucbench.model.schedule import State
from ucbench.model.series import Floats
from ucbench.solvers.system.lagrange.heuristics import Heuristics
from ucbench.solvers.system.lagrange.masks import ANY_STATE, Masks, mask_of
from ucbench.solvers.system.lagrange.relaxation import Node, Point, Relaxation
from ucbench.solvers.unit.batch import MAY_BE_OFF, MAY_BE_ON

B = {"K": 4, "rel": 1, "ttol": 0.1, "early": 20}


class Decision(NamedTuple):
    unit: int
    step: int
    mask: int

    def opposite(self) -> "Decision":
        return self._replace(mask=ANY_STATE ^ self.mask)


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
        # By decision: what it and its opposite added to the cost for each share that they moved, and how
        # often.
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
        leaf, allowed = self._leaves[0][2], self._relaxation.free.copy()
        for unit, step, mask in leaf.decisions:
            allowed[unit, step] &= mask
        return replace(leaf.point, allowed=allowed)

    def branch(self, cutoff: float, gap: float) -> None:
        """Split the lowest leaf. A child whose bound reaches `cutoff` is closed."""
        point, leaf = self.lowest(), self._leaves[0][2]
        reach = max(cutoff - leaf.point.bound, 0.0) + self._gap * abs(leaf.cost)
        chosen, children = self._choose(leaf, point, reach), []
        for decision in chosen.decision, chosen.decision.opposite():
            child = self._relaxation.solve(point, _with(point.allowed, decision), B["ttol"] * gap, cutoff)
            if math.isfinite(child.cost) and not child.splits:  # its bound will stay, so it must be sharp
                child = self._relaxation.solve(
                    child.point, child.point.allowed, B["ttol"] * self._gap, cutoff
                )
            if math.isfinite(child.cost) and not child.splits:
                self._heuristics.offer(child, self._gap)
            children.append((decision, child))
        self._learn(chosen, [min(child.cost - leaf.cost, reach) for _, child in children])
        heapq.heappop(self._leaves)  # only now, so that the bound stays true if time runs out above
        for decision, child in children:
            self._add((*leaf.decisions, decision), child)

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
        price = (
            np.add(*self._relaxation.coupling.split(np.abs(node.point.price)))
            + 0.1 * self._relaxation.typical
        )
        by_price = np.argsort(-price, kind="stable")
        for split in node.splits:
            on = split.states == State.ON
            mask = MAY_BE_ON if (on != on[0]).any() else MAY_BE_OFF
            keeps = mask_of(split.states) == mask
            shares = (split.weights[:, None] * keeps).sum(axis=0) / split.weights.sum()
            steps = by_price[(keeps != keeps[0]).any(axis=0)[by_price]]
            for share, step in dict(
                zip(shares[steps][::-1].tolist(), steps[::-1].tolist(), strict=True)
            ).items():
                stake = min(share, 1 - share) * price[step] * self._heuristics.size_mw[split.unit]
                yield Candidate(stake, Decision(split.unit, step, mask), min(max(share, 1e-3), 1 - 1e-3))

    def _choose(self, leaf: _Leaf, point: Point, reach: float) -> Candidate:
        """The candidate that is expected to raise both children most.

        A few new ones are tried on the master.
        """
        trials = B["K"] * (3 if self.nodes < B["early"] else 1)
        best, highest, least = leaf.candidates[0], 0.0, 1e-3 * self._gap * abs(leaf.cost) + 1e-9
        for candidate in leaf.candidates:
            decision = candidate.decision
            if trials and (decision not in self._gains or self._gains[decision][2] < B["rel"]):
                trials -= 1
                sides = (_with(point.allowed, each) for each in (decision, decision.opposite()))
                self._learn(
                    candidate,
                    [min(self._relaxation.estimate(point, each).cost - leaf.cost, reach) for each in sides],
                )
            if decision in self._gains:
                kept, opposed, count = self._gains[decision]
                score = max(kept / count * (1 - candidate.share), least) * max(
                    opposed / count * candidate.share, least
                )
                if score > highest:
                    best, highest = candidate, score
        return best

    def _learn(self, candidate: Candidate, gains: list[float]) -> None:
        rates = np.maximum(gains, 0) / (1 - candidate.share, candidate.share)
        self._gains[candidate.decision] = self._gains.get(candidate.decision, 0.0) + np.append(rates, 1.0)


def _with(allowed: Masks, decision: Decision) -> Masks:
    narrowed = allowed.copy()
    narrowed[decision.unit, decision.step] &= decision.mask
    return narrowed
