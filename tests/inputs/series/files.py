"""Small files for the reader's tests, and short ways to read them."""

import re
import shlex
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from ucbench import InputError, load
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_prices

LAYOUTS = Path(__file__).parents[2] / "data" / "price-layouts"
PRICE_FILES = LAYOUTS.with_name("price-files")
FAULTS = LAYOUTS.with_name("price-faults")
VIENNA = ZoneInfo("Europe/Vienna")
SPRING, AUTUMN = "2024-03-31", "2024-10-27"


def times(start, count, minutes=60, zone=VIENNA):
    first = datetime.fromisoformat(start).replace(tzinfo=zone).astimezone(UTC)
    return [(first + timedelta(minutes=minutes * step)).astimezone(zone) for step in range(count)]


def ramp(count):
    """Prices that show their own order."""
    return [step + 0.5 for step in range(count)]


def table(header, stamps, form="{:%Y-%m-%d %H:%M},{}"):
    rows = [form.format(stamp, price) for stamp, price in zip(stamps, ramp(len(stamps)), strict=True)]
    return "\n".join([header, *rows]) + "\n"


def advised(message, option):
    """The first value that a message gives for an option, as a shell would pass it on."""
    return shlex.split(re.search(rf"--{option} (.*?) \(in a config", message)[1])[0]


class Files:
    def __init__(self, folder):
        self.path = folder / "prices.csv"

    def write(self, content):
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return self.path

    def read(self, content, **options):
        return read_prices(self.write(content), ReadOptions(**options))

    def refusal(self, content, **options):
        with pytest.raises(InputError) as error:
            self.read(content, **options)
        assert str(error.value).startswith(str(self.path))
        return str(error.value)


def facts(series):
    return series.begin.isoformat(), series.step_minutes, series.values.tolist()


def said(series):
    return " | ".join(series.notices)


def plant(**tables):
    """A config whose unit has an efficiency of one half."""
    unit = {"unit": {"p_min_mw": 50, "p_max_mw": 100}, "fuel": {"efficiency": 0.5}, "start": [{}]}
    return unit | {"costs": {"fuel_eur_per_mwh": 20}} | tables


def on_hours(config, start, hours):
    return load(config, prices=[50.0] * hours, start=start, step_minutes=60)
