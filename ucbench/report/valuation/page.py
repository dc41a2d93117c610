"""A valuation's page, with its tables and figures as files beside it."""

from pathlib import Path

from ucbench.files import write_file
from ucbench.report.publish import write_pictures, write_tables
from ucbench.report.rendering.document import Document
from ucbench.report.rendering.escape import html
from ucbench.report.rendering.page import figure_html, html_page
from ucbench.report.valuation import figures, inputs, summary
from ucbench.valuation.valuing import Valuation


def write_page(valuation: Valuation, folder: Path) -> None:
    values, quantiles = summary.value_table(valuation), summary.quantile_table(valuation)
    hedge = summary.hedge_table(valuation)
    write_tables(Document(tables=[values, hedge, quantiles]), folder)
    pictures = [figures.distribution(valuation), figures.price_fan(valuation)]
    drawings = write_pictures(pictures, folder)
    distribution, fan = (figure_html(each, drawings[each.name]) for each in pictures)
    cautions = "".join(f'<p class="caution">{html(each)}</p>\n' for each in summary.cautions(valuation))
    sections = {
        "Value": cautions + _paragraphs(summary.findings(valuation)) + values.html(),
        "Hedge": hedge.html(),
        "Distribution": distribution + quantiles.html(),
        "Prices": _paragraphs(inputs.assumptions(valuation)) + fan,
        "Inputs": inputs.input_table(valuation).html()
        + _paragraphs(summary.notices(valuation.problem, valuation.scenario_set)),
    }
    title = f"ucbench: the value of {valuation.problem.unit.name}"
    write_file(folder / "report.html", html_page(title, summary.source_line(valuation), sections))


def _paragraphs(texts: list[str]) -> str:
    return "".join(f"<p>{html(each)}</p>\n" for each in texts)
