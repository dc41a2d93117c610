"""Reading prices, against `polars.read_csv` on a clean file, the file's length and the release."""

import subprocess
import sys
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks import release
from benchmarks.inputs import ROOT
from benchmarks.timing import Row, medians, seconds, show
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_prices

YEAR = 35_040
ROUNDS = 7
_TIMED_READING = """
import statistics, sys, timeit
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_prices
read = lambda: [read_prices(path, ReadOptions()) for path in sys.argv[1:]]
print(statistics.median(timeit.repeat(read, number=1, repeat=5)))
"""


def _series(steps: int) -> pl.DataFrame:
    first, step = datetime(2014, 12, 31, 23, tzinfo=UTC), timedelta(minutes=15)
    starts = pl.datetime_range(first, first + (steps - 1) * step, step, eager=True)
    prices = np.random.default_rng(0).normal(60, 40, steps).round(2)
    frame = pl.DataFrame({"start": starts.dt.convert_time_zone("Europe/Vienna"), "price": prices})
    return frame.with_columns(end=pl.col("start") + step)


def _clean(frame: pl.DataFrame) -> str:
    """As `ucbench prices --to` writes it."""
    table = frame.select(time="start", price_eur_per_mwh="price")
    return table.write_csv(datetime_format="%Y-%m-%dT%H:%M:%S%:z")


def _apg(frame: pl.DataFrame) -> str:
    header = "\ufeffZeit von [CET/CEST];Zeit bis [CET/CEST];Preis EXAA [EUR/MWh];Preis MC [EUR/MWh]\r\n"
    table = frame.select("start", "end", "price", other=pl.col("price") + 3)
    rows = table.write_csv(
        include_header=False, separator=";", datetime_format="%d|%m|%Y %H:%M:%S", float_precision=2
    )
    return header + rows.replace(".", ",").replace("|", ".").replace("\n", "\r\n")


def _entsoe(frame: pl.DataFrame) -> str:
    start, end = (pl.col(name).dt.strftime("%d/%m/%Y %H:%M:%S") for name in ("start", "end"))
    columns = {
        "MTU (CET/CEST)": start + " - " + end,
        "Area": pl.lit("BZN|AT"),
        "Sequence": pl.lit("Without Sequence"),
        "Day-ahead Price (EUR/MWh)": pl.col("price"),
    }
    return frame.select(**columns).write_csv(quote_style="always")


def _read(path: Path, expected: pl.Series) -> None:
    if not np.array_equal(read_prices(path, ReadOptions()).values, expected.to_numpy()):
        raise RuntimeError(f"{path.name} was misread")


def _against_release(paths: list[Path]) -> Row:
    """Each side reads the files in a process of its own."""
    title, tree = f"Load those three years, against {release.COMMIT}", release.unpack()
    if tree is None:
        return Row(title, None, "x", note=release.MISSING)

    def sample(package: Path) -> float:
        command = [sys.executable, "-P", "-c", _TIMED_READING, *map(str, paths)]
        return float(subprocess.check_output(command, env=release.environment(package)))

    took = medians({"ours": partial(sample, ROOT), "release": partial(sample, tree)}, 5)
    return Row(title, took["ours"] / took["release"], "x", must=1.1, aim=1, note=_note(*took.values()))


def _note(ours: float, base: float) -> str:
    return f"{ours * 1e3:.0f} ms against {base * 1e3:.0f} ms"


def rows() -> list[Row]:
    layouts = {"a clean file": _clean, "APG's layout": _apg, "ENTSO-E's layout": _entsoe}
    year, decade = _series(YEAR), _series(10 * YEAR)
    files = {name: (write(year), year) for name, write in layouts.items()} | {
        "decade": (_apg(decade), decade)
    }
    with TemporaryDirectory() as folder:
        calls: dict[str, Callable[[], object]] = {}
        for index, (name, (text, frame)) in enumerate(files.items()):
            path = Path(folder, f"{index}.csv")
            path.write_bytes(text.encode())
            calls[name] = partial(_read, path, frame["price"])
        calls["polars"] = partial(pl.read_csv, Path(folder, "0.csv"), try_parse_dates=True)
        # Other load hits a long call more surely than a short one, so the two sides are made equally long.
        calls["ten times one"] = lambda: [calls["APG's layout"]() for _ in range(10)]
        took = medians({name: partial(seconds, call) for name, call in calls.items()}, ROUNDS)
        unchanged = _against_release([Path(folder, f"{index}.csv") for index in range(len(layouts))])
    took["one"] = took["ten times one"] / 10

    def ratio(title: str, ours: str, base: str, must: float) -> Row:
        return Row(title, took[ours] / took[base], "x", must=must, note=_note(took[ours], took[base]))

    return [
        *(ratio(f"Load a year in {name}, against `polars.read_csv`", name, "polars", 10) for name in layouts),
        ratio("Load ten years, against one", "decade", "one", 11),
        unchanged,
    ]


if __name__ == "__main__":
    show(rows())
