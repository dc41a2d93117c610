from datetime import datetime, timedelta

import numpy as np
import pytest

_CONFIG = """
name = "<b>peaker</b> $x$"
timezone = "UTC"
prices = "prices.csv"
[unit]
p_min_mw = 100
p_max_mw = 200
min_up_h = 10
[fuel]
alpha_mw = 0
beta = 2
[costs]
fuel_eur_per_mwh = 10
[[start]]
name = "any"
cost_eur = 3000
"""


class Desk:
    """The current folder, with `unit.toml` and six days of hourly prices around the cost of a MWh."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "unit.toml").write_text(_CONFIG)
        self.prices = self.draw(0)
        self.write("prices.csv", {"price_eur_per_mwh": self.prices})

    def draw(self, seed):
        return np.random.default_rng(seed).integers(-10, 50, 29).repeat(5)[:144].tolist()

    def write(self, name, columns, begin="2024-01-01", minutes=60):
        first = datetime.fromisoformat(begin)
        rows = enumerate(zip(*columns.values(), strict=True))
        lines = [",".join(map(str, (first + timedelta(minutes=minutes * step), *row))) for step, row in rows]
        (self.folder / name).write_text("\n".join([",".join(("time", *columns)), *lines, ""]))


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Desk(tmp_path)
