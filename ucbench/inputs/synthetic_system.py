"""A week of synthetic demand, wind and sun for the example system. No real system's figures enter.

python -m ucbench.inputs.synthetic_system configs/system/synthetic-week.csv
"""

import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from ucbench.inputs.synthetic import SEED, lingering_noise

_MONDAY = datetime.fromisoformat("2017-04-03T00:00+02:00")


def synthetic_system_file() -> bytes:
    day, hour = np.divmod(np.arange(7 * 24), 24)
    random = np.random.RandomState(SEED + 2)
    peaks = np.exp(-(((hour - 10) / 4) ** 2)) + 1.2 * np.exp(-(((hour - 19) / 2.5) ** 2))
    demand = 520 + np.where(day < 5, 450, 250) * peaks + 15 * lingering_noise(random, len(hour), 0.8)
    wind = 520 / (1 + np.exp(0.9 - 1.5 * lingering_noise(random, len(hour), 0.96)))
    sun = 260 * np.sin((hour - 6.5) / 13 * np.pi).clip(0) * random.uniform(0.3, 1, 7)[day]
    rows = [
        f"{(_MONDAY + timedelta(hours=step)).isoformat(timespec='minutes')},{a:.1f},{b:.1f},{c:.1f}"
        for step, (a, b, c) in enumerate(zip(demand, wind, sun, strict=True))
    ]
    return "\n".join(["time,demand_mw,wind_mw,sun_mw", *rows, ""]).encode()


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(synthetic_system_file())
