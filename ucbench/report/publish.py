"""Writes what is made from a record into the run's folder."""

from collections.abc import Sequence
from pathlib import Path

from ucbench.bench.records.record import Record
from ucbench.report.compose import compose, pictures
from ucbench.report.rendering.document import Document
from ucbench.report.rendering.page import page
from ucbench.report.results import results_table
from ucbench.report.view import View


def write_report(record: Record, folder: Path, *, figures: bool = True) -> None:
    """Write `results.csv` and `tables/`, and with `figures` also `figures/` and `report.html`."""
    _write(folder / "results.csv", results_table(record).csv())
    view = View.of(record)
    document = compose(view)
    write_tables(document, folder)
    if figures:
        document.pictures = pictures(view)
        write_page([record], document, folder)


def write_tables(document: Document, folder: Path) -> None:
    for table in document.key_tables + document.tables:
        for suffix, text in (("md", table.markdown()), ("csv", table.csv()), ("tex", table.latex())):
            _write(folder / "tables" / f"{table.name}.{suffix}", text)


def write_page(records: Sequence[Record], document: Document, folder: Path) -> None:
    """Write the document's pictures, and the page that shows all of it."""
    from ucbench.report.plots.style import render_figure

    drawings = {picture.name: render_figure(picture.figure, "svg") for picture in document.pictures}
    for picture in document.pictures:
        _write(folder / "figures" / f"{picture.name}.svg", drawings[picture.name])
        _write(folder / "figures" / f"{picture.name}.png", render_figure(picture.figure, "png"))
    _write(folder / "report.html", page(records, document, drawings))


def _write(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
