"""`ucbench prices`: what was understood of a price file."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.cli.options.price import with_price_options
from ucbench.cli.output import printable
from ucbench.inputs.series.options import ReadOptions

if TYPE_CHECKING:
    from ucbench.inputs.series.reader import PriceSeries, StepSeries

# What each kind of series is called, and its key in a config.
_KINDS = {
    "price": ("electricity prices", "prices"),
    "fuel": ("fuel prices", "fuel_eur_per_mwh"),
    "co2": ("CO2 prices", "co2_eur_per_t"),
    "reserve": ("reserve prices", "price_eur_per_mw_h"),
    "power": ("power, such as a demand or a limit", "demand_mw"),
    "other": ("no prices and no power", "KEY"),
}


@with_price_options
def command(
    file: Annotated[
        Path,
        typer.Argument(
            help="CSV, .xlsx, .xls, Parquet, JSON or ENTSO-E's XML; a zip of those, or a pattern in quotes."
        ),
    ],
    to: Annotated[Path | None, typer.Option(help="Write the clean series to this CSV file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Plot the series: a .png, .svg or .pdf file.")] = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Show what is understood of a file of prices or another series; write it clean, or plot it."""
    from ucbench.inputs.series.export import write_clean
    from ucbench.inputs.series.reader import read_any

    series = read_any(file, read_options)
    if to:
        write_clean(series, to)
    if plot:
        _plot(series, plot)
    lines = [*_facts(series), ("Config", _config_line(series, read_options))]
    lines += [("Notice", notice) for notice in series.notices]
    for label, text in lines + [("Wrote", str(path)) for path in (to, plot) if path]:
        print(f"{label:<9}{printable(text)}")


def _facts(series: "PriceSeries | StepSeries") -> list[tuple[str, str]]:
    from ucbench.inputs.series.reader import PriceSeries

    def when(step: int) -> str:
        return series.time_at(int(step)).isoformat(" ", "minutes")

    values = series.values
    stated = {None: " (assumed; the file names none)", series.unit: ""}
    if isinstance(series, PriceSeries):
        extent = [
            ("Step", f"{series.step_minutes:g} minutes"),
            ("Range", f"{when(0)} to {when(len(values))}"),
            ("Steps", f"{len(values)} ({len(values) * series.step_minutes / 60:.10g} hours)"),
        ]
    else:
        extent = [
            ("Range", f"{when(0)} to {when(-1)}"),
            ("Values", f"{len(values)}, each of which holds until the next"),
        ]
    unit = series.unit + stated.get(series.stated_unit, f" (the file has {series.stated_unit})")
    if series.kind != "price":
        extent.insert(0, ("Kind", f"{_KINDS[series.kind][0]}, by the name or unit"))
    return [
        ("File", series.path + (" (synthetic prices, not market data)" if series.synthetic else "")),
        ("Column", series.column),
        ("Unit", unit if series.unit else "none is named"),
        ("Zone", str(series.time_at(0).tzinfo)),
        *extent,
        ("Minimum", f"{values.min():.2f} at {when(int(values.argmin()))}"),
        ("Mean", f"{values.mean():.2f}"),
        ("Maximum", f"{values.max():.2f} at {when(int(values.argmax()))}"),
    ]


def _config_line(series: "PriceSeries | StepSeries", options: ReadOptions) -> str:
    """With the whole path and the zone, so that it means the same in any config."""
    from ucbench.inputs.series.messages import toml

    key = _KINDS[series.kind][1]
    if series.kind == "power" and re.search(r"(?i)avail|verfüg|max|capac", series.column):
        key = "p_max_mw"
    table = {"file": Path(series.path).absolute().as_posix(), **options.given()}
    return f"{key} = {toml(table | {'timezone': str(series.time_at(0).tzinfo)})}"


def _plot(series: "PriceSeries | StepSeries", path: Path) -> None:
    from ucbench.inputs.series.reader import PriceSeries
    from ucbench.report.plots.price_plot import price_figure
    from ucbench.report.plots.style import save_figure

    title = Path(series.path).name + (" (synthetic prices)" if series.synthetic else f": {series.column}")
    begin = series.time_at(0)
    values, minutes = (
        (series.values, series.step_minutes) if isinstance(series, PriceSeries) else series.at_even_steps()
    )
    quantity = {"power": "Power", "other": "Value"}.get(series.kind, "Price")
    unit, _, measure = series.unit.partition("/")
    save_figure(price_figure(values, begin, minutes, str(begin.tzinfo), title, unit, measure, quantity), path)
