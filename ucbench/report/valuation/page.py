"""A valuation's page, with its tables and figures as files beside it."""

from pathlib import Path

from ucbench.report.files import write_file
from ucbench.report.publish import write_pictures, write_tables
from ucbench.report.rendering.document import Document
from ucbench.report.rendering.escape import html
from ucbench.report.rendering.page import figure_html, html_page
from ucbench.report.rendering.table import Column, Table
from ucbench.report.valuation import figures, summary
from ucbench.valuation.valuing import Valuation

_MOST_INPUTS = 50


def write_page(valuation: Valuation, folder: Path) -> None:
    values, quantiles = summary.value_table(valuation), summary.quantile_table(valuation)
    write_tables(Document(tables=[values, quantiles]), folder)
    pictures = [figures.distribution(valuation), figures.price_fan(valuation)]
    drawings = write_pictures(pictures, folder)
    distribution, fan = (figure_html(each, drawings[each.name]) for each in pictures)
    cautions = "".join(f'<p class="caution">{html(each)}</p>\n' for each in summary.cautions(valuation))
    sections = {
        "Value": cautions + _paragraphs(summary.findings(valuation)) + values.html(),
        "Distribution": distribution + quantiles.html(),
        "Prices": fan,
        "Inputs": _inputs(valuation).html()
        + _paragraphs(summary.notices(valuation.problem, valuation.scenario_set)),
    }
    title = f"ucbench: the value of {valuation.problem.unit.name}"
    write_file(folder / "report.html", html_page(title, summary.source_line(valuation), sections))


def _paragraphs(texts: list[str]) -> str:
    return "".join(f"<p>{html(each)}</p>\n" for each in texts)


def _inputs(valuation: Valuation) -> Table:
    origin = valuation.problem.origin
    paths = {"config": origin.config_path, "prices": origin.prices_path}
    rows = [[role, paths.get(role, ""), digest[:12]] for role, digest in origin.hashes.items()]
    rows += [["scenarios", path, digest[:12]] for path, digest in valuation.scenario_set.hashes.items()]
    notes = [f"--set {key}={value}" for key, value in origin.overrides.items()]
    table = Table("What was read", [Column("Role"), Column("File"), Column("SHA-256")], rows, notes=notes)
    return table.head(_MOST_INPUTS, "value.json")
