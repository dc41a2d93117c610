"""A series as the clean file that every tool reads: ISO times with their offsets, and one price to a row."""

from pathlib import Path

from ucbench.files import write_file
from ucbench.inputs.series.reader import PriceSeries, StepSeries
from ucbench.inputs.series.sources import files_named
from ucbench.model.errors import InputError


def write_clean(series: PriceSeries | StepSeries, path: Path) -> None:
    if path.exists() and any(map(path.samefile, files_named(series.path))):
        raise InputError(f"{path}: this is the file that was read; write the clean series to another")
    if path.suffix.lower() in (".xlsx", ".xls", ".parquet", ".json", ".xml", ".zip", ".gz"):
        raise InputError(f"{path}: the clean series is written as CSV, so end its name in .csv")
    rows = (
        f"{series.time_at(step).isoformat()},{_price(value)}\n"
        for step, value in enumerate(series.values.tolist())
    )
    unit = series.unit.lower().replace("/", "_per_", 1).replace("/", "_")
    name = {"power": "power_mw", "other": f"value ({series.unit.replace(',', ' ') or 'no unit'})"}.get(
        series.kind, f"price_{unit}"
    )
    write_file(path, f"time,{name}\n{''.join(rows)}")


def _price(value: float) -> str:
    """With two decimals, or as many as it takes to lose nothing."""
    cents = f"{value + 0:.2f}"
    return cents if float(cents) == value else repr(value)
