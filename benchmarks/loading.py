"""Reading prices, against `polars.read_csv` on a clean file and against the file's length."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.timing import Row, best_of, show
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_prices

YEAR = 35_040
ROUNDS = 7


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


def _best_in_turn(calls: dict[str, Callable[[], object]]) -> dict[str, float]:
    """Taking turns spreads any other load on the machine over all the calls."""
    rounds = [{name: best_of(call, 1) for name, call in calls.items()} for _ in range(ROUNDS)]
    return {name: min(each[name] for each in rounds) for name in calls}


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
        took = _best_in_turn(calls)
    took["one"] = took["ten times one"] / 10

    def ratio(title: str, ours: str, base: str, must: float) -> Row:
        note = f"{took[ours] * 1e3:.0f} ms against {took[base] * 1e3:.0f} ms"
        return Row(title, took[ours] / took[base], "x", must=must, note=note)

    return [
        *(ratio(f"Load a year in {name}, against `polars.read_csv`", name, "polars", 10) for name in layouts),
        ratio("Load ten years, against one", "decade", "one", 11),
    ]


if __name__ == "__main__":
    show(rows())
