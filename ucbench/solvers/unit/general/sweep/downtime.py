"""The best start after a stop. Downtime is no state: each start type has a window of first steps.

The windows slide back with the sweep. A queue holds those starts of a window that no earlier one beats, the
best at its head. A start's value may be only a bound, which is worked out when it comes to matter.
"""

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, Model, Work


@inline
def reopen(queue: Record, latest: int) -> None:
    """Empty a queue, so that it takes in all starts up to the step `latest` anew."""
    queue.head, queue.tail, queue.entered, queue.latest = 0, 0, latest + 1, latest


@inline
def best_start(model: Model, work: Work, off: int) -> tuple[float, int, int]:
    """The value of a downtime that begins at `off`, and its start's type and first step.

    The type is NONE for staying off. No call may have a later `off` than the one before.
    """
    due = int(at(model.due, max(off, 0)))
    staying_off = 0.0 if due == model.steps else NEVER
    best, best_kind, best_first = staying_off, NONE, NONE
    for index in range(len(model.types)):
        kind, queue = model.types[ix(index)], work.queues[ix(index)]
        values, queued = work.values[ix(index)], work.queued[ix(index)]
        soonest, latest = max(off + kind.shortest, 0), min(min(off + kind.longest, due), queue.latest)
        head, tail = queue.head, queue.tail
        while head < tail and queued[ix(head)] > latest:
            head += 1
        # The last type's window has no end. Starts leave it all at once, so it needs no runner-up.
        is_endless = index == len(model.types) - 1
        least = values[ix(queued[ix(head)])] if is_endless and head < tail else max(staying_off, ALLOWED)
        for first in range(min(queue.entered - 1, latest), soonest - 1, -1):
            value = values[ix(first)]
            if value > least:
                while tail > head and values[ix(queued[ix(tail - 1)])] <= value:
                    tail -= 1
                queued[ix(tail)], tail, least = first, tail + 1, value if is_endless else least
        queue.head, queue.tail, queue.entered = head, tail, min(queue.entered, soonest)
        if head == tail:
            queue.latest = min(latest, soonest - 1)
            continue
        first = int(queued[ix(head)])
        if work.follows[ix(index), ix(first)] >= 0:
            queue.latest = first  # later starts are no better, and leave the window sooner
        if values[ix(first)] > best:
            best, best_kind, best_first = values[ix(first)], index, first
    return best, best_kind, best_first


@inline
def requeue(work: Work, kind: int, first: int) -> None:
    """A start's value has fallen, so those that it had beaten get another chance."""
    queue = work.queues[ix(kind)]
    if queue.entered <= first <= queue.latest:
        reopen(queue, queue.latest)
