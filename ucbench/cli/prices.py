"""`ucbench prices`: what was understood of a price file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.cli.output import printable
from ucbench.cli.price_options import with_price_options
from ucbench.inputs.series.options import ReadOptions

if TYPE_CHECKING:
    from ucbench.inputs.series.reader import PriceSeries


@with_price_options
def command(
    file: Annotated[Path, typer.Argument(help="CSV, a zip or gzip of one, .xlsx, .xls, Parquet or JSON.")],
    to: Annotated[Path | None, typer.Option(help="Write the clean series to this CSV file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Plot the series: a .png, .svg or .pdf file.")] = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Show what is understood of a price file; write it clean, or plot it."""
    from ucbench.inputs.series.export import write_clean
    from ucbench.inputs.series.reader import read_prices

    series = read_prices(file, read_options)
    if to:
        write_clean(series, to)
    if plot:
        _plot(series, plot)
    lines = _facts(series) + [("Notice", notice) for notice in series.notices]
    for label, text in lines + [("Wrote", str(path)) for path in (to, plot) if path]:
        print(f"{label:<9}{printable(text)}")


def _facts(series: "PriceSeries") -> list[tuple[str, str]]:
    def when(step: int) -> str:
        return series.time_at(int(step)).isoformat(" ", "minutes")

    values = series.values
    hours = len(values) * series.step_minutes / 60
    stated = {None: " (assumed; the file names none)", series.unit: ""}
    return [
        ("File", series.path + (" (synthetic prices, not market data)" if series.synthetic else "")),
        ("Column", series.column),
        ("Unit", series.unit + stated.get(series.stated_unit, f" (the file has {series.stated_unit})")),
        ("Zone", series.timezone),
        ("Step", f"{series.step_minutes:g} minutes"),
        ("Range", f"{when(0)} to {when(len(values))}"),
        ("Steps", f"{len(values)} ({hours:.10g} hours)"),
        ("Minimum", f"{values.min():.2f} at {when(int(values.argmin()))}"),
        ("Mean", f"{values.mean():.2f}"),
        ("Maximum", f"{values.max():.2f} at {when(int(values.argmax()))}"),
    ]


def _plot(series: "PriceSeries", path: Path) -> None:
    from ucbench.report.plots.price_plot import price_figure
    from ucbench.report.plots.style import save_figure

    title = Path(series.path).name + (" (synthetic prices)" if series.synthetic else f": {series.column}")
    save_figure(
        price_figure(
            series.values, series.begin, series.step_minutes, series.timezone, title, series.currency
        ),
        path,
    )
