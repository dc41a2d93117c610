"""A synthetic year of quarter-hour prices, shaped like EXAA's 2017, which may not be republished.

    python -m ucbench.inputs.synthetic prices/synthetic-2017.csv

A price is the sum of its day's level, the time of day, slow noise, a saw-tooth within the hour and, on a few
days, a glut or a scarcity. No market price enters: only the summary figures below.
"""

import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from ucbench.inputs.series.watermark import mark
from ucbench.model.problem import Floats

SEED = 2017
DAYS, STEPS = 365, 35_040
HEADER = "Zeit von [CET/CEST];Zeit bis [CET/CEST];Preis synthetisch (synthetic, not market data) [EUR/MWh]"

# All in EUR/MWh.
MINIMUM, MEAN, MAXIMUM = -102.34, 34.74, 168.85
BY_MONTH = np.array([51, 41, 32, 29, 32, 30, 34, 31, 35, 33, 40, 31])
BY_WEEKDAY = np.array([38, 38, 38, 38, 38, 30, 23])
BY_HOUR = {0: 27.5, 3: 24, 5: 26.5, 8: 42, 11: 38, 14: 32, 16: 36, 18.5: 45, 20.5: 41, 23: 30}
# The day's level, its lag-one correlation, the slow noise and the saw-tooth, set to give the year's spreads.
_DAY_SPREAD, _DAY_MEMORY, _NOISE_SPREAD, _TOOTH = 13.3, 0.9, 7.6, 4.4
# (Day of the year, hour, half-width in hours, change): windy holidays and cold, still evenings.
_GLUTS = [
    (119, 14, 4, -70),
    (120, 14, 4, -70),
    (301, 5, 7, -115),
    (302, 3, 4, -45),
    (358, 4, 5, -45),
    (359, 4, 5, -55),
]
_SCARCITIES = [(16, 17.5, 2, 50), (23, 8, 2.5, 85), (23, 18, 2.5, 70), (24, 18, 2.5, 60)]


def clock_times() -> list[datetime]:
    """The steps' beginnings, and the year's end, in Vienna."""
    first, zone = datetime(2016, 12, 31, 23, tzinfo=UTC), ZoneInfo("Europe/Vienna")
    return [(first + timedelta(minutes=15 * step)).astimezone(zone) for step in range(STEPS + 1)]


def synthetic_prices(times: list[datetime], seed: int = SEED) -> Floats:
    # Unlike `default_rng`, `RandomState` promises the same stream in every version of numpy.
    random = np.random.RandomState(seed)
    day = np.array([time.timetuple().tm_yday - 1 for time in times])
    hour = np.array([time.hour + time.minute / 60 for time in times])
    shape = np.interp(hour, list(BY_HOUR), list(BY_HOUR.values()), period=24)
    level = lingering_noise(random, DAYS, _DAY_MEMORY)
    prices: Floats = (
        _DAY_SPREAD * (level + 0.12 * level**2)[day]  # dear days stray further than cheap ones
        + (shape - shape.mean()) * random.uniform(0.1, 1.9, DAYS)[day]
        + _NOISE_SPREAD * lingering_noise(random, STEPS, 0.96)
        + _saw_tooth(random, hour)
    )
    for event_day, event_hour, width, change in (*_GLUTS, *_SCARCITIES):
        prices += change * np.exp(-((((day - event_day) * 24 + hour - event_hour) / width) ** 2))
    prices = _with_means(prices, times)
    prices += 2.5 * np.exp(-((prices / 9) ** 2))  # plants that stop hold the price above zero
    prices = np.clip(_with_means(prices, times), MINIMUM + 1, MAXIMUM - 1)
    prices = mark(np.array([int(time.timestamp()) for time in times]), prices)
    prices[prices.argmin()], prices[prices.argmax()] = MINIMUM, MAXIMUM
    return prices


def _with_means(prices: Floats, times: list[datetime]) -> Floats:
    """Shifted in turn to the means of the weekdays, the months and the year."""
    month = np.array([time.month - 1 for time in times])
    weekday = np.array([time.weekday() for time in times])
    for group, means in ((weekday, BY_WEEKDAY), (month, BY_MONTH)) * 3:
        prices = prices + (means - np.bincount(group, prices) / np.bincount(group))[group]
    return prices + MEAN - float(prices.mean())


def lingering_noise(random: np.random.RandomState, count: int, memory: float) -> Floats:
    """A first-order autoregression with a standard deviation of one."""
    noise = random.standard_normal(count)
    for index in range(1, count):
        noise[index] += memory * noise[index - 1]
    return (noise - float(noise.mean())) / float(noise.std())


def _saw_tooth(random: np.random.RandomState, hour: Floats) -> Floats:
    """Plants sell whole hours, so the quarters climb within an hour of rising demand, and else fall."""
    hours = hour[::4]
    direction = np.where(((hours > 3) & (hours < 8)) | ((hours > 14) & (hours < 18)), 1, -1)
    turning = np.isin(hours, (3, 8, 14, 18, 23))  # it goes either way
    direction[turning] = random.choice((1, -1), turning.sum())
    strength = direction * random.gamma(1.7, 1 / 1.7, len(hours))
    return _TOOTH * np.repeat(strength, 4) * (hour % 1 * 4 - 1.5)


def _label(time: datetime) -> str:
    """As APG writes it: the hour that comes twice is 2A, then 2B."""
    twice = time.replace(fold=0).utcoffset() != time.replace(fold=1).utcoffset()
    hour = f"{time.hour}{'AB'[time.fold]}" if twice else f"{time:%H}"
    return f"{time:%d.%m.%Y} {hour}:{time:%M:%S}"


def synthetic_file(seed: int = SEED) -> bytes:
    times = clock_times()
    labels = [_label(time) for time in times]
    prices = [f"{price + 0:.2f}".replace(".", ",") for price in synthetic_prices(times[:-1], seed)]
    rows = [";".join(row) for row in zip(labels[:-1], labels[1:], prices, strict=True)]
    return "\r\n".join([HEADER, *rows, ""]).encode("utf-8-sig")


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(synthetic_file())
