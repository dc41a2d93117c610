"""One clock for building and solving."""

import math
import time


class OutOfTime(Exception):
    pass


class Deadline:
    def __init__(self, seconds: float | None) -> None:
        self._end = time.monotonic() + (math.inf if seconds is None else seconds)

    def left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def check(self) -> None:
        if not self.left():
            raise OutOfTime
