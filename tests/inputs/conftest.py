from datetime import UTC, datetime, timedelta

import pytest

import ucbench

SECTIONS = {
    "top": 'prices = "prices.csv"',
    "unit": "[unit]\np_min_mw = 100\np_max_mw = 200",
    "fuel": "[fuel]\nalpha_mw = 0\nbeta = 2",
    "costs": "[costs]\nfuel_eur_per_mwh = 10",
    "start": "[[start]]",
    "rest": "",
}


class Study:
    """A folder with a small unit, and a day of quarter-hour prices 0, 1, 2, ... from 2024-01-01 in Vienna."""

    def __init__(self, folder):
        self.folder = folder
        self.series("prices.csv", range(96), header="price_eur_per_mwh")

    def series(self, name, values, minutes=15, begin="2024-01-01T00:00+01:00", header="price"):
        first = datetime.fromisoformat(begin).astimezone(UTC)
        rows = [f"{(first + timedelta(minutes=minutes * at)).isoformat()},{v}" for at, v in enumerate(values)]
        return self.write(name, "\n".join([f"time,{header}", *rows, ""]))

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def text(self, swap=("", ""), **added):
        """`added` appends lines to sections; `swap` then replaces one piece of text by another."""
        text = "\n".join(f"{lines}\n{added.get(name, '')}".strip() for name, lines in SECTIONS.items())
        assert swap[0] in text
        return text.replace(*swap, 1) + "\n"

    def config(self, **changes):
        return self.write("unit.toml", self.text(**changes))

    def load(self, **changes):
        return ucbench.load(self.config(**changes))

    def refusal(self, **changes):
        with pytest.raises(ucbench.InputError) as caught:
            self.load(**changes)
        return str(caught.value)


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)
