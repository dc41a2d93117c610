"""What a run's page holds, in order: the answer, the tables, the figures, the inputs and the machine."""

from collections.abc import Iterable, Sequence

from ucbench.bench.records.contradictions import contradictions
from ucbench.bench.records.record import Record
from ucbench.report.appendix import input_tables, machine_table
from ucbench.report.rendering.document import Document
from ucbench.report.rendering.escape import html
from ucbench.report.rendering.page import figure_html, html_page
from ucbench.report.rendering.table import Table
from ucbench.report.view import View

_MOST_ROWS = 1000
_MOST_CONTRADICTIONS = 20


def run_page(
    records: Sequence[Record], document: Document, drawings: dict[str, bytes], title: str = ""
) -> str:
    """`drawings` holds the SVG of each picture, by its name. The first record gives the default title."""
    inputs = [table.head(_MOST_ROWS, "run.json") for record in records for table in input_tables(record)]
    key, others = (
        [figure_html(each, drawings[each.name]) for each in document.pictures if each.is_key == is_key]
        for is_key in (True, False)
    )
    sections = {
        "Findings": _findings(records, document, key) + _saved(document.key_tables),
        "Tables": _saved(document.tables),
        "Figures": "".join(others),
        "Inputs": _distinct(inputs),
        "Machine": _distinct(map(machine_table, records)),
    }
    source = " ".join(dict.fromkeys(View.of(record).source for record in records))
    return html_page(f"ucbench: {title or records[0].name}", source, sections)


def _findings(records: Sequence[Record], document: Document, figures: list[str]) -> str:
    """The first figure stands beside the sentences, so that the first screen has both."""
    found = [sentence for record in records for sentence in contradictions(record)]
    if len(found) > _MOST_CONTRADICTIONS:
        found[_MOST_CONTRADICTIONS:] = [f"{len(found) - _MOST_CONTRADICTIONS:,} more"]
    agreement = [] if found else ["No result contradicts a proven optimum or bound."]
    sentences = "".join(f"<li>{html(each)}</li>\n" for each in document.findings + agreement)
    return (
        "".join(f'<p class="contradiction">Contradiction: {html(each)}.</p>\n' for each in found)
        + "".join(f'<p class="caution">{html(each)}</p>\n' for each in document.cautions)
        + f'<div class="answer">\n{"".join(figures[:1])}<ul>\n{sentences}</ul>\n</div>\n'
        + "".join(figures[1:])
    )


def _saved(tables: Iterable[Table]) -> str:
    return "".join(table.head(_MOST_ROWS, f"tables/{table.name}.csv").html() for table in tables)


def _distinct(tables: Iterable[Table]) -> str:
    # Records that share a page mostly share their inputs too.
    return "".join(dict.fromkeys(table.html() for table in tables))
