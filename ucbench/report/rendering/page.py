"""`report.html`: one file that needs no network and runs no script."""

import base64
from collections.abc import Iterable, Sequence
from importlib.resources import files

from ucbench.bench.records.contradictions import contradictions
from ucbench.bench.records.record import Record
from ucbench.report.appendix import input_tables, machine_table
from ucbench.report.rendering.document import Document, Picture
from ucbench.report.rendering.escape import html
from ucbench.report.rendering.table import Table
from ucbench.report.view import View

_MOST_ROWS = 1000
_MOST_CONTRADICTIONS = 20
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(records: Sequence[Record], document: Document, drawings: dict[str, bytes]) -> str:
    """`drawings` holds the SVG of each picture, by its name. The first record gives the title."""
    inputs = [table.head(_MOST_ROWS, "run.json") for record in records for table in input_tables(record)]
    sections = {
        "Findings": _findings(records, document) + _saved(document.key_tables),
        "Tables": _saved(document.tables),
        "Figures": "".join(_figure(each, drawings[each.name]) for each in document.pictures),
        "Inputs": _distinct(inputs),
        "Machine": _distinct(map(machine_table, records)),
    }
    sections = {name: content for name, content in sections.items() if content}
    title = html(f"ucbench: {records[0].name}")
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n"
        f"<style>\n{files(__package__).joinpath('page.css').read_text(encoding='utf-8')}</style>\n"
        f"</head>\n<body>\n<h1>{title}</h1>\n<p>{html(View.of(records[0]).source)}</p>\n<nav>"
        + "".join(f'<a href="#{name.lower()}">{name}</a> ' for name in sections)
        + "</nav>\n"
        + "".join(f'<h2 id="{name.lower()}">{name}</h2>\n{content}' for name, content in sections.items())
        + "</body>\n</html>\n"
    )


def _findings(records: Sequence[Record], document: Document) -> str:
    found = [sentence for record in records for sentence in contradictions(record)]
    if len(found) > _MOST_CONTRADICTIONS:
        found[_MOST_CONTRADICTIONS:] = [f"{len(found) - _MOST_CONTRADICTIONS:,} more"]
    agreement = [] if found else ["No result contradicts a proven optimum or bound."]
    return (
        "".join(f'<p class="contradiction">Contradiction: {html(each)}.</p>\n' for each in found)
        + "".join(f'<p class="caution">{html(each)}</p>\n' for each in document.cautions)
        + "<ul>\n"
        + "".join(f"<li>{html(each)}</li>\n" for each in document.findings + agreement)
        + "</ul>\n"
    )


def _saved(tables: Iterable[Table]) -> str:
    return "".join(table.head(_MOST_ROWS, f"tables/{table.name}.csv").html() for table in tables)


def _distinct(tables: Iterable[Table]) -> str:
    # Records that share a page mostly share their inputs too.
    return "".join(dict.fromkeys(table.html() for table in tables))


def _figure(picture: Picture, svg: bytes) -> str:
    caption, data = html(picture.caption), base64.b64encode(svg).decode()
    return (
        f'<figure><img alt="{caption}" src="data:image/svg+xml;base64,{data}">\n'
        f"<figcaption>{caption} (figures/{picture.name}.png, .svg)</figcaption></figure>\n"
    )
