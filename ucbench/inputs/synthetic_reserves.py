"""Synthetic prices of reserve for the synthetic year, in blocks of four hours.

    python -m ucbench.inputs.synthetic_reserves prices/synthetic-reserves-2017.csv

They follow what holding reserve costs a plant: upward reserve forgoes sales when power is dear, and downward
reserve keeps it running when power is cheap. No market's figures enter.
"""

import sys
from pathlib import Path

import numpy as np

from ucbench.inputs.synthetic import MEAN, SEED, clock_times, lingering_noise, synthetic_prices

HEADER = "time,synthetic up [EUR/MW/h],synthetic down [EUR/MW/h]"
_BLOCK_H = 4
# At a mean price of power in EUR/MW/h, the share of the forgone margin that is paid, and the noise's spread.
_BASE, _SHARE, _SPREAD = 6, 0.4, 0.35


def synthetic_reserve_file() -> bytes:
    times = clock_times()[:-1]
    firsts = [step for step, time in enumerate(times) if time.hour % _BLOCK_H == time.minute == 0]
    power = np.add.reduceat(synthetic_prices(times), firsts) / np.diff([*firsts, len(times)])
    random = np.random.RandomState(SEED + 1)
    up, down = (
        (_BASE + _SHARE * np.maximum(margin, 0)) * np.exp(_SPREAD * lingering_noise(random, len(firsts), 0.8))
        for margin in (power - MEAN, MEAN - power)
    )
    rows = [
        f"{times[step].isoformat(timespec='minutes')},{upward:.2f},{downward:.2f}"
        for step, upward, downward in zip(firsts, up, down, strict=True)
    ]
    return "\n".join([HEADER, *rows, ""]).encode()


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(synthetic_reserve_file())
