"""A series as the clean file that every tool reads: ISO times with their offsets, and one price per MWh."""

from pathlib import Path

from ucbench.inputs.series.reader import PriceSeries
from ucbench.model.errors import InputError


def write_clean(series: PriceSeries, path: Path) -> None:
    if path.exists() and path.samefile(series.path):
        raise InputError(f"{path}: this is the file that was read; write the clean series to another")
    if path.suffix.lower() in (".xlsx", ".xls", ".parquet", ".json", ".zip", ".gz"):
        raise InputError(f"{path}: the clean series is written as CSV, so end its name in .csv")
    rows = (
        f"{series.time_at(step).isoformat()},{_price(value)}\n"
        for step, value in enumerate(series.values.tolist())
    )
    text = f"time,price_{series.currency.lower()}_per_mwh\n{''.join(rows)}"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")


def _price(value: float) -> str:
    """With two decimals, or as many as it takes to lose nothing."""
    cents = f"{value + 0:.2f}"
    return cents if float(cents) == value else repr(value)
