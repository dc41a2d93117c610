"""One report on a run over the horizons, a sensitivity study and the paper's illustrations."""

from collections.abc import Sequence
from pathlib import Path

from ucbench.bench.records.record import Record
from ucbench.report.compose import compose, pictures
from ucbench.report.publish import write_page, write_tables
from ucbench.report.rendering.document import Document, Picture
from ucbench.report.view import View


def write_paper_report(
    run: Record, sensitivity: Record, more_pictures: Sequence[Picture], folder: Path
) -> None:
    document, varied = compose(View.of(run)), compose(View.of(sensitivity))
    # The page opens with the run's answer alone.
    document.add(Document(cautions=varied.cautions, tables=varied.key_tables + varied.tables))
    drawn = [*pictures(View.of(run)), *pictures(View.of(sensitivity)), *more_pictures]
    document.pictures = [each for each in drawn if each.is_key]
    document.pictures += sorted((each for each in drawn if not each.is_key), key=lambda each: each.name)
    write_tables(document, folder)
    write_page([run, sensitivity], document, folder)
