"""The work space. How many pieces, moves and nodes a solve needs is not known before, so it is guessed."""

import math
from typing import NamedTuple

import numpy as np

from ucbench.jit.structs import Shapes
from ucbench.solvers.unit.general import layout
from ucbench.solvers.unit.general.functions.margins import KEPT_STEPS
from ucbench.solvers.unit.general.layout import SLOTS, Model, Work

NO_BONUS = np.empty((0, 0, 0), layout.SEGMENT)
NO_BONUS.setflags(write=False)

_MOST_GUESSED = 2**22
# Most of it is never touched. The second limit keeps every index within 32 bits.
_YEAR_BYTES, _YEAR_STEPS, _MOST_BYTES = 10**9, 35_136, 8 * 10**9


class Sizes(NamedTuple):
    """In the order of the reasons for which a sweep halts if one is too small."""

    most_pieces: int
    moves: int
    table: int
    checkpoints: int
    nodes: int
    arrivals: int

    def enlarged(self, reason: int) -> "Sizes":
        return Sizes(
            *(max(4 * size, 16) if number == reason else size for number, size in enumerate(self, 1))
        )


def first_sizes(model: Model, segments: int) -> Sizes:
    """Each kink and each total of the offers leaves pieces, which last until the ramps move them out."""
    steps, modes, keys, pairs = len(model.stretch_of), len(model.modes), _table_keys(model), len(model.pairs)
    crossing = (
        model.crossing if modes == 1 else min(model.crossing, 32)
    )  # or the nodes would multiply a bad guess
    pieces = (crossing + 2) * (segments + 1) + 2 * min(len(model.step_up), pairs)
    slow = max(model.crossing - 8, 0)  # under slow ramps the paths change course for longer
    # To begin again costs far more than room that is never touched.
    clocks = int(np.count_nonzero(model.durations > 1))
    nodes = min(
        modes * (1 + 64 * clocks), 16 * modes + steps // 16, 2 * modes + _MOST_GUESSED // (32 * pieces)
    )
    usual = min(
        modes + ((modes - 1) * clocks if modes > 1 else int(model.durations.max()) // 24), 16
    )  # nodes in a step
    return Sizes(
        most_pieces=4 * pieces + 64,
        moves=8 * usual * steps
        + min(16 * usual * pieces * (16 + keys + pairs) + slow * steps, _MOST_GUESSED),
        table=min(2 * usual * pieces * (keys - 1), _MOST_GUESSED),
        checkpoints=(len(model.stretches) + 16) * usual * min(pieces, 32)
        + min(pieces * len(model.stretches), _MOST_GUESSED),
        nodes=nodes,
        arrivals=(steps + 1024) * len(model.ways_in) * min(clocks, modes),
    )


def allocate_work(model: Model, segments: int, sizes: Sizes) -> Work:
    """For margins of so many segments. Raises `MemoryError` if that would take too much."""
    steps, modes, edges, pairs = len(model.stretch_of), len(model.modes), len(model.edges), len(model.pairs)
    stretches, lists, nodes = len(model.stretches), len(model.durations), max(sizes.nodes, modes)
    row = steps + model.longest_edge + 2
    # A layer of functions within their limit, and the most that one operation can make of one of them.
    room = (nodes + 5) * (sizes.most_pieces + segments + 4)
    table_room = sizes.table + room if _table_keys(model) > 1 else 0
    first_saved, moves = SLOTS * room + 2 * table_room, sizes.moves + 4
    shapes: Shapes = {
        "gain": (np.float64, (steps,)),
        **dict.fromkeys(("best_margins", "peaks"), (np.float64, (modes, steps))),
        "segments": (layout.SEGMENT, (modes * KEPT_STEPS * segments,)),
        "segment_steps": (np.int32, (modes * KEPT_STEPS,)),
        "trajectories": (np.float64, (edges, row)),
        "arrival_values": (np.float64, (edges * row + sizes.arrivals,)),
        "arrival_paths": (np.int32, (edges * row + sizes.arrivals,)),
        "leaders": (np.int32, (model.starts * row,)),
        "rests": (layout.REST, (edges + 1,)),
        "thresholds": (np.int32, (lists, row)),
        "threshold_counts": (np.int32, (lists,)),
        "spans": (np.int32, (stretches, lists, 2)),
        "first_nodes": (np.int32, (stretches, modes + 1)),
        "first_entries": (np.int32, (stretches, edges)),
        "strides": (np.int32, (modes, modes + 1)),
        "shifts": (np.int32, (edges,)),
        "reached": (np.int32, (nodes, modes)),
        "inherits": (np.bool_, (lists,)),
        "inherited": (np.int32, (modes + 1,)),
        "digits": (np.int32, (modes + 1,)),
        "visited": (np.int32, (modes + 1,)),
        "nodes": (layout.NODE, (nodes,)),
        "node_clocks": (np.int64, (nodes, modes + 1)),
        "clocks": (np.int64, (modes + 1,)),
        "places": (np.int32, (nodes,)),
        "courses": (layout.COURSE, (nodes,)),
        "entries": (layout.ENTRY, (nodes * len(model.ways_in),)),
        "checkpoints": (layout.STRETCH, (stretches,)),
        "detailed": (np.bool_, (stretches,)),
        "likely_modes": (np.int32, (stretches,)),
        **dict.fromkeys(
            ("period_margins", "forward"), (np.float64, (steps // model.period_steps + 1, modes + 1))
        ),
        "ahead": (np.float64, (2, modes + 1)),
        "tables": (np.int32, (2, _table_keys(model))),
        "pay": (np.float64, (pairs,)),
        **dict.fromkeys(("mix", "open_pairs"), (np.int32, (pairs,))),
        "paid_block": (np.int32, (len(model.groups),)),
        "side_pay": (np.float64, (int(model.sides["totals"].sum()),)),
        "side_choice": (np.int32, (len(model.step_up),)),
        "pieces": (layout.PIECE, (first_saved + sizes.checkpoints + room,)),
        "moves": (layout.MOVE, (moves,)),
        "renumbered": (np.int32, (moves,)),
    }
    needed = sum(np.dtype(kind).itemsize * math.prod(shape) for kind, shape in shapes.values())
    if needed > min(_YEAR_BYTES * max(steps / _YEAR_STEPS, 1), _MOST_BYTES):
        raise MemoryError
    return Work(
        shapes,
        curves=model.curves,
        bonus=NO_BONUS,
        history=np.zeros(1, layout.HISTORY),
        history_clocks=np.zeros(modes + 1, np.int64),
        halt=np.zeros(1, np.int32),
        **dict.fromkeys(("states", "modes"), np.empty(0, np.int8)),
        **dict.fromkeys(("power", "chp"), np.empty(0)),
        reserve=np.empty((0, 0)),
        most_pieces=sizes.most_pieces,
        room=room,
        table_room=table_room,
        first_saved=first_saved,
    )


def _table_keys(model: Model) -> int:
    """How many joint offers can reach across an edge."""
    if not len(model.groups):
        return 1
    last, edges = model.groups[-1], model.begins[model.begins != 0]
    begins_at_every_edge = (edges >> (len(model.groups) - 1)).all()
    return int(last["stride"] * (1 if begins_at_every_edge else last["pairs"]))
