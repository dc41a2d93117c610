"""Finds the caps' prices, and then splits the branch with the highest bound until the gap is reached."""

import heapq
import math
from dataclasses import replace
from itertools import count

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats
from ucbench.solvers.caps.branching import MixedPieces, commitment
from ucbench.solvers.caps.decisions import Decision
from ucbench.solvers.caps.findings import Findings
from ucbench.solvers.caps.relaxation import Branch, Relaxation
from ucbench.solvers.caps.rows import running_cuts
from ucbench.solvers.caps.splicing import splice
from ucbench.solvers.caps.tally import ENERGY, STARTS

PROVEN_EUR = 0.002  # a schedule this close to the bound is optimal
_PRICE_PRECISION = 1e-6  # of the bound
_FIRST_GAP = 1e-4  # what is tried for before any split, since it costs little, even where less is asked
_BEAM_WIDTH = 64
_PIECES_A_SECTION = 30  # that a branch hands on


class Search:
    """`bound` and `findings.best` hold at all times, so `run` may be cut short by `LimitReached`."""

    def __init__(self, findings: Findings, gap: float, first_bound: float) -> None:
        self._findings, self._gap = findings, gap
        self._open: list[tuple[float, int, Branch]] = []
        self._order = count(0, -1)  # among equal bounds the latest goes first, and so reaches a schedule
        self._closed_bound, self._bound_in_hand = -math.inf, first_bound
        self._dispatched: set[bytes] = set()
        self.prices = np.zeros(len(findings.caps.limit))
        self.proof: Floats | None = None  # prices that show the caps to be impossible
        self.branches = 0

    @property
    def bound(self) -> float:
        highest_open = -self._open[0][0] if self._open else -math.inf
        return max(self._findings.revenue, self._closed_bound, self._bound_in_hand, highest_open)

    def cutoff(self, gap: float) -> float:
        """The highest bound that puts the best schedule within the gap."""
        revenue = self._findings.revenue
        if revenue == -math.inf:
            return revenue
        return revenue + max(PROVEN_EUR, gap * (1 - 1e-6) * max(abs(revenue), 1.0))

    def run(self) -> None:
        findings, caps = self._findings, self._findings.caps
        self._find_prices()
        if self.bound <= self.cutoff(first_gap := min(self._gap, _FIRST_GAP)):
            return
        cuts = running_cuts(
            caps, np.flatnonzero((self.prices > 0) & (caps.column != STARTS) & (caps.limit > 0))
        )
        self._explore(
            Branch(self.bound, (), (caps, cuts), self.prices, np.arange(len(findings.pieces))), first_gap
        )
        while self._open and -self._open[0][0] > self.cutoff(self._gap):
            self._explore(heapq.heappop(self._open)[2], self._gap)

    def _find_prices(self) -> None:
        """Where a limit lies on a kink of the revenue, the last unit earns more than the next would.

        Limits that are a little higher single out the price of the next.
        """
        findings, caps = self._findings, self._findings.caps
        full_step = findings.problem.unit.p_max_mw * findings.problem.step_h
        extra = np.where(caps.column < ENERGY, 0.1, 1e-3 * full_step)
        looser = (replace(caps, limit=caps.limit + extra),)
        relaxation = Relaxation(
            findings, Branch(self.bound, (), looser, self.prices, np.arange(len(findings.pieces)))
        )
        try:
            relaxation.converge(-math.inf, _PRICE_PRECISION)
        finally:
            self.prices, self.proof = relaxation.prices, relaxation.proof
            self._bound_in_hand = relaxation.bound - float(self.prices @ extra)
            if self.bound > self.cutoff(0):
                self._splice(relaxation.numbers)

    def _explore(self, branch: Branch, gap: float) -> None:
        """Close a branch, or split it."""
        findings = self._findings
        self.branches, self._bound_in_hand = self.branches + 1, branch.bound
        relaxation = Relaxation(findings, branch)
        try:
            mixed = self._relax(relaxation, gap)
        finally:
            self._bound_in_hand = relaxation.bound
        if self.branches == 1:
            self.proof = None if relaxation.proof is None else relaxation.proof[: len(self.prices)]
        split = mixed.split(relaxation.limits) if mixed else []
        if mixed and split:
            numbers = np.union1d(
                relaxation.numbers[-_PIECES_A_SECTION * findings.pieces.sections :], mixed.numbers
            )
            parent = branch._replace(bound=relaxation.bound, prices=relaxation.prices, numbers=numbers)
            for part in split:
                if isinstance(part, Decision):
                    child = parent._replace(decisions=(*parent.decisions, part))
                else:
                    child = parent._replace(rows=(*parent.rows, part))
                heapq.heappush(self._open, (-child.bound, next(self._order), child))
        else:
            self._closed_bound = max(self._closed_bound, relaxation.bound)
        self._bound_in_hand = -math.inf
        if self.branches.bit_count() == 1:  # ever more rarely
            self._look_for_schedules(mixed, gap)

    def _relax(self, relaxation: Relaxation, gap: float) -> MixedPieces | None:
        """The mix to split by, unless the branch is closed. Each better schedule asks for a closer look."""
        findings = self._findings
        while True:
            relaxation.converge(self.cutoff(gap), precision=1e-3, share=0.1)
            if relaxation.bound <= self.cutoff(gap):
                return None
            revenue, mixed = findings.revenue, self._take_mix(relaxation)
            if findings.revenue == revenue:
                return mixed

    def _take_mix(self, relaxation: Relaxation) -> MixedPieces | None:
        findings = self._findings
        if relaxation.mix is None:
            return None
        weights = relaxation.mix.weights
        mixed = MixedPieces(findings.problem, findings.pieces, relaxation.numbers, weights, findings.on_grid)
        if schedule := mixed.schedule():
            findings.add(schedule)
        return mixed

    def _look_for_schedules(self, mixed: MixedPieces | None, gap: float) -> None:
        pieces = self._findings.pieces
        if mixed and self.bound > self.cutoff(gap):
            self._dispatch(mixed.heaviest_path(), gap)
        if self.bound > self.cutoff(gap):
            self._dispatch(self._splice(np.arange(len(pieces))), gap)

    def _splice(self, numbers: Ints) -> Ints | None:
        findings = self._findings
        high = 16 * findings.high_prices[findings.caps.column]
        path = splice(findings.pieces, numbers, findings.caps, self.prices, high, _BEAM_WIDTH)
        if path is not None:
            findings.add(findings.pieces.schedule(path))
        return path

    def _dispatch(self, path: Ints | None, gap: float) -> None:
        """Find the best powers for a path's states and offers, where a cap depends on the powers."""
        findings = self._findings
        if path is None or findings.on_grid or not (findings.caps.column >= ENERGY).any():
            return
        if self.bound <= self.cutoff(gap) or path.tobytes() in self._dispatched:
            return
        self._dispatched.add(path.tobytes())
        decisions = commitment(findings.problem, findings.pieces.schedule(path))
        relaxation = Relaxation(findings, Branch(math.inf, decisions, (findings.caps,), self.prices, path))
        relaxation.converge(findings.revenue, max(gap / 10, 1e-9), must_keep=False)
        self._take_mix(relaxation)
