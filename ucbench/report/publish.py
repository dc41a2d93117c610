"""Writes what is made from a record into the run's folder."""

from collections.abc import Sequence
from pathlib import Path

from ucbench.bench.records.record import Record
from ucbench.files import write_file
from ucbench.report.compose import compose, pictures
from ucbench.report.rendering.document import Document, Picture
from ucbench.report.rendering.latex import latex_table
from ucbench.report.results import results_table
from ucbench.report.run_page import run_page
from ucbench.report.view import View


def write_report(
    record: Record, folder: Path, *, figures: bool = True, more_pictures: Sequence[Picture] = ()
) -> None:
    """Write `results.csv` and `tables/`, and with `figures` also `figures/` and `report.html`."""
    write_file(folder / "results.csv", results_table(record).csv())
    view = View.of(record)
    document = compose(view)
    write_tables(document, folder)
    if figures:
        document.pictures = [*pictures(view), *more_pictures]
        write_page([record], document, folder)


def write_tables(document: Document, folder: Path) -> None:
    for table in document.key_tables + document.tables:
        for suffix, text in (("md", table.markdown()), ("csv", table.csv()), ("tex", latex_table(table))):
            write_file(folder / "tables" / f"{table.name}.{suffix}", text)


def write_page(records: Sequence[Record], document: Document, folder: Path, title: str = "") -> None:
    """Write the document's pictures, and the page that shows all of it."""
    write_file(
        folder / "report.html", run_page(records, document, write_pictures(document.pictures, folder), title)
    )


def write_pictures(pictures: Sequence[Picture], folder: Path) -> dict[str, bytes]:
    """Write each into `figures/` as SVG, PNG and PDF. Returns the SVGs by name."""
    from ucbench.report.plots.style import render_figure, without_title

    drawings = {}
    for picture in pictures:
        drawings[picture.name] = render_figure(picture.figure, "svg")
        write_file(folder / "figures" / f"{picture.name}.svg", drawings[picture.name])
        # Laying a figure out takes as long as drawing it, and once is enough.
        picture.figure.set_layout_engine(None)
        write_file(folder / "figures" / f"{picture.name}.png", render_figure(picture.figure, "png"))
        write_file(
            folder / "figures" / f"{picture.name}.pdf", render_figure(without_title(picture.figure), "pdf")
        )
    return drawings
