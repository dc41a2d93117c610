"""Feeds damaged files and odd options to the reader: each must give a series or an `InputError`.

    python -m tests.inputs.series.fuzz [--seconds 120] [--seed 0]

The cases run in a process of their own, which is stopped if one takes too long or too much memory.
A case that fails is kept, with its options, in a folder that the message names.
"""

import argparse
import multiprocessing
import random
import re
import shutil
import sys
import time
import warnings
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import psutil

from tests.inputs.series.files import LAYOUTS, PRICE_FILES
from tests.inputs.series.formats.test_forms import zipped
from tests.inputs.series.markets import MARKETS, steps_of
from ucbench import InputError
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.price_columns import read_price_columns
from ucbench.inputs.series.reader import read_any, read_prices, read_step_series

LONGEST_S, MOST_BYTES = 20, 2**30
SCRAPS = [
    *"\"',;\t\n-:/.*$%<>&[{ \0٣²",
    *["", "0", "25", "9999", "9" * 20, "1e999", "nan", "24:00", "2B", "POS_00_04", "2024-10-27", "01/02/03"],
    *[
        "Hour",
        "Period",
        "Interval",
        "Minute",
        "Year",
        "Day",
        "end",
        "UTC",
        "EST",
        "Currency",
        "unit",
        "DSTFlag",
    ],
    *["EUR/MW", "$/0 kWh", "ct", "per", "<Point>", "</Period>", "PT1M", "P1D", "<!DOCTYPE a>", "1971-01-01"],
    *["Gas day", "Q1-25", "Cal-26", "EUR/MW/ISP", "Contract", "\n\nHour,Price\n", "9999-12-31", "1850-01-01"],
]
OPTIONS = {
    "where": ["1=2", "2=1", "3=", "PRODUCT=POS", "hub=x"],
    "time_column": ["1", "2", "3", "1,2", "1,2,3", "3,2,1,4", ""],
    "period_column": ["1", "2", "3", "2,3", "4,5"],
    "stamps": ["start", "end"],
    "unit": ["USD", "EUR/MW", "ct/kWh", "EUR/t", "MW", "1", "EUR/MW/4h", "°C"],
    "timezone": ["UTC", "America/Chicago", "Australia/Lord_Howe", "Asia/Kathmandu", "America/Santiago"],
    "start": ["2024-10-27", "2024-03-31T00:00", "x"],
    "step_minutes": [1, 7, 60, 240, 1440, 0, float("nan")],
    "day_begins": ["06:00", "02:30"],
    "fill_gaps": [True],
    "trust_clock": [True],
}
KINDS = ["fuel", "co2", "reserve", "power", "demand", "factor", "start_cost"]


def samples():
    paths = [*sorted(PRICE_FILES.glob("*_*")), *sorted(LAYOUTS.glob("october/*"))]
    texts = [write(steps_of(*horizon)[:200]) for write, horizon, _ in MARKETS.values()]
    contents = [path.read_bytes() for path in paths if "expected" not in path.name]
    return contents + [text if isinstance(text, bytes) else text.encode() for text in texts]


def damaged(content, draw):
    """Cells, tags and lines are changed whole, so that most cases get past the first stage."""
    for _ in range(draw.choice([0, 1, 1, 2, 4])):
        pieces = re.split(draw.choice([rb"(\n)", rb"([,;\n<>])", rb"(\W)"]), content)
        at = draw.randrange(min(len(pieces), draw.choice([40, len(pieces)])))
        scrap = draw.choice([draw.choice(SCRAPS).encode(), draw.choice(pieces), draw.randbytes(2)])
        if draw.random() < 0.15 and pieces[at]:
            content = content.replace(pieces[at], scrap[:40])
        else:
            pieces[at : at + draw.choice([0, 1, 1, 1, 2, 50, len(pieces)])] = [scrap]
            content = b"".join(pieces)
    return content


def try_case(draw, contents, path):
    content = draw.choice(contents)
    parts = {f"{at}.csv": damaged(content, draw) for at in range(draw.choice([1, 1, 1, 2]))}
    path.write_bytes(zipped(**parts) if len(parts) > 1 else parts["0.csv"])
    options = {name: draw.choice(values) for name, values in OPTIONS.items() if draw.random() < 0.1}
    kind = draw.choice(["price", "price", "any", "any", "columns", *KINDS])
    path.with_suffix(".txt").write_text(f"{kind} {options}")
    # A refusal that lists series is followed, as a user would.
    for _ in range(2):
        try:
            found = read(path, ReadOptions(**options), kind)
        except InputError as error:
            assert str(error).startswith(str(path))
            options["column"] = draw.choice(re.findall(r'\n  "(.*?)"', str(error)) or ["2"])
            path.with_suffix(".txt").write_text(f"{kind} {options}")
        else:
            assert all(len(each.values) and np.isfinite(each.values).all() for each in found)
            return True
    return False


def read(path, options, kind):
    if kind == "columns":
        return read_price_columns(path, options)
    if kind in KINDS:
        return [read_step_series(path, options, kind)]
    return [(read_any if kind == "any" else read_prices)(path, options)]


def work(seed, seconds, path, cases, series):
    warnings.simplefilter("error")
    draw, contents, end = random.Random(seed), samples(), time.monotonic() + seconds
    while time.monotonic() < end:
        series.value += try_case(draw, contents, path)
        cases.value += 1


def watch(worker, cases):
    """What went wrong, if anything did."""
    seen, since = 0, time.monotonic()
    while worker.is_alive():
        worker.join(0.05)
        if cases.value != seen:
            seen, since = cases.value, time.monotonic()
        if time.monotonic() - since > LONGEST_S:
            return f"took more than {LONGEST_S} s"
        with suppress(psutil.Error):
            if psutil.Process(worker.pid).memory_info().rss > MOST_BYTES:
                return f"took more than {MOST_BYTES // 2**20} MB"
    return "crashed" if worker.exitcode else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=0)
    arguments, folder = parser.parse_args(), Path(mkdtemp(prefix="ucbench-fuzz-"))
    context = multiprocessing.get_context("spawn")
    cases, series = context.RawValue("q"), context.RawValue("q")
    worker = context.Process(
        target=work, args=(arguments.seed, arguments.seconds, folder / "case.bin", cases, series)
    )
    worker.start()
    try:
        fault = watch(worker, cases)
    finally:
        worker.kill()
    if fault:
        sys.exit(f"case {cases.value + 1} {fault}; it is in {folder}")
    shutil.rmtree(folder)
    print(f"{cases.value:,} cases: {series.value:,} gave a series, and the rest an InputError")


if __name__ == "__main__":
    main()
