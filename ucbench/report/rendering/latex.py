"""A table as LaTeX for a paper: with a label, no number of its own, and no wider than the text."""

import re
import textwrap

from ucbench.report.rendering import escape
from ucbench.report.rendering.table import LONGEST_UNBROKEN, Table

_ROWS_A_PAGE = 38
_LEAST_HEAD_WIDTH, _LINE_WIDTH = 6, 80  # characters
_PROSE_SHARE = 0.65  # of the line, for all columns of long text together
_NUMBER = re.compile(r"^Table \d+\. ")


def latex_table(table: Table) -> str:
    """A float for each page of rows."""
    columns, (head, *body) = table.grid(escape.one_line, in_words=True)
    sides = ["r" if column.show else "l" for column in columns]
    widths = [max((len(row[index]) for row in body), default=0) for index in range(len(columns))]
    prose = [
        width * (side == "l" and width > LONGEST_UNBROKEN) for side, width in zip(sides, widths, strict=True)
    ]
    shares = [width / max(sum(prose) / _PROSE_SHARE, _LINE_WIDTH) for width in prose]
    titles = " & ".join(map(_title, head, sides, widths)) + r" \\"
    lines = [" & ".join(map(_cell, row, sides, shares)) + r" \\" for row in body]
    caption, notes = escape.latex(_NUMBER.sub("", table.title)), escape.latex(" ".join(table.footnotes))
    floats = (
        [
            r"\begin{table}",
            r"\centering\small\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{caption} (continued)}}"
            if first
            else rf"\caption{{{caption}}}\label{{tab:{table.name}}}",
            r"\begin{adjustbox}{max width=\linewidth, max totalheight=0.85\textheight}",
            rf"\begin{{tabular}}{{{''.join(sides)}}}",
            *(r"\toprule", titles, r"\midrule", *lines[first : first + _ROWS_A_PAGE], r"\bottomrule"),
            r"\end{tabular}",
            r"\end{adjustbox}",
            rf"\par\smallskip{{\footnotesize\raggedright {notes}\par}}",
            r"\end{table}",
        ]
        for first in range(0, len(lines) or 1, _ROWS_A_PAGE)
    )
    pages = ("\n".join(each) + "\n" for each in floats)
    return "% Needs \\usepackage{booktabs,adjustbox}\n" + "\\clearpage\n".join(pages)


def _title(title: str, side: str, width: int) -> str:
    """Broken into lines, or a long title over short numbers would set the column's width."""
    lines = textwrap.wrap(
        title, max(width, _LEAST_HEAD_WIDTH), break_long_words=False, break_on_hyphens=False
    )
    text = r" \\ ".join(map(escape.latex, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}" if len(lines) > 1 else text


def _cell(text: str, side: str, share: float) -> str:
    if share:
        return rf"\parbox[t]{{{share:.2f}\linewidth}}{{\raggedright {escape.latex(text)}\strut}}"
    if text == "-":
        return "--"
    return f"$-${escape.latex(text[1:])}" if side == "r" and text[:1] == "-" else escape.latex(text)
