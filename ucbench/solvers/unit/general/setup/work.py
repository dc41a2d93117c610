"""The work space. How many pieces and moves a solve needs cannot be known before, so those are guesses."""

import math
from typing import NamedTuple

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.jit.structs import Shapes
from ucbench.solvers.unit.general import layout
from ucbench.solvers.unit.general.layout import SHARED_SLOTS, Model, Work

_MOST_GUESSED = 2**22
_MOST_BYTES = 8 * 2**30  # of which most are never touched; it also keeps every index within 32 bits


class Sizes(NamedTuple):
    """In the order of the reasons for which a sweep halts if one is too small."""

    most_pieces: int
    moves: int
    table: int
    checkpoints: int

    def enlarged(self, reason: int) -> "Sizes":
        return Sizes(*(4 * size if number == reason else size for number, size in enumerate(self, 1)))


def first_sizes(model: Model, segments: int) -> Sizes:
    """Each kink and each total of the offers leaves pieces, which last until the ramps move them out."""
    keys, pairs = _table_keys(model), len(model.pairs)
    pieces = (model.crossing + 2) * (segments + 1) + 2 * min(len(model.step_up), pairs)
    slow = max(model.crossing - 8, 0)  # under slow ramps the paths change course for longer
    return Sizes(
        most_pieces=4 * pieces + 64,
        moves=8 * model.steps + min(16 * pieces * (16 + keys + pairs) + slow * model.steps, _MOST_GUESSED),
        table=min(2 * pieces * (keys - 1), _MOST_GUESSED),
        checkpoints=min(pieces * len(model.edges), _MOST_GUESSED),
    )


def allocate_work(model: Model, segments: int, sizes: Sizes) -> Work:
    """For a curve of so many segments. Raises `MemoryError` if that would take too much."""
    steps, kinds, pairs = model.steps, len(model.types), len(model.pairs)
    # The most pieces that one operation can make of functions within their limit, and the most moves.
    room = 4 * (sizes.most_pieces + segments + kinds + 4)
    table_room, passes, cache = sizes.table + room, np.zeros(2, layout.PASS), _cache(model)
    place = SHARED_SLOTS * room
    for index in range(len(passes)):
        passes[index] = place, place + room, place + 2 * room, 2 * index, 0
        place += 2 * room + 2 * table_room
    cache["function"] = place + np.arange(len(cache)) * (sizes.most_pieces + 1)
    first_saved, moves = place + len(cache) * (sizes.most_pieces + 1), sizes.moves + 8 * room
    shapes: Shapes = {
        **dict.fromkeys(("gain", "margins", "peaks"), (np.float64, (steps,))),
        "trajectories": (np.float64, (kinds + 2, steps + 1)),
        "values": (np.float64, (kinds + 1, steps + 1)),
        "follows": (np.int32, (kinds + 1, steps + 1)),
        "queues": (layout.QUEUE, (kinds,)),
        "queued": (np.int32, (kinds, steps)),
        "detailed": (np.bool_, (len(model.edges) - 1,)),
        "checkpoints": (np.int32, (len(model.edges), 1 + kinds)),
        "ties": (np.float64, (len(model.edges),)),
        "entries": (layout.ENTRY, (kinds + 1,)),
        "tables": (np.int32, (2 * len(passes), _table_keys(model))),
        "pay": (np.float64, (pairs,)),
        **dict.fromkeys(("mix", "open_pairs"), (np.int32, (pairs,))),
        "paid_block": (np.int32, (len(model.groups),)),
        "side_pay": (np.float64, (int(model.sides["totals"].sum()),)),
        "side_choice": (np.int32, (len(model.step_up),)),
        "pieces": (layout.PIECE, (first_saved + sizes.checkpoints + room,)),
        "moves": (layout.MOVE, (moves,)),
        "renumbered": (np.int32, (moves,)),
    }
    if sum(np.dtype(kind).itemsize * math.prod(shape) for kind, shape in shapes.values()) > _MOST_BYTES:
        raise MemoryError
    return Work(
        shapes,
        curve=model.curve,
        states=np.empty(0, np.int8),
        power=np.empty(0),
        reserve=np.empty((0, 0)),
        halt=np.zeros(1, np.int32),
        most_pieces=sizes.most_pieces,
        room=room,
        table_room=table_room,
        first_saved=first_saved,
        passes=passes,
        cache=cache,
    )


def _table_keys(model: Model) -> int:
    """How many joint offers can reach across an edge."""
    if not len(model.groups):
        return 1
    last, edges = model.groups[-1], model.begins[model.begins != 0]
    begins_at_every_edge = (edges >> (len(model.groups) - 1)).all()
    return int(last["stride"] * (1 if begins_at_every_edge else last["pairs"]))


def _cache(model: Model) -> Records:
    """For two minimum up times, or empty if a forced run would have too little to skip."""
    spared = (model.min_up - model.crossing) * (len(model.edges) - 1) // model.steps
    return np.zeros(2 * spared + 32 if spared > 3 else 0, layout.CACHED)
