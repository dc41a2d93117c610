"""A table of raw values, and its forms: Markdown, CSV, LaTeX, HTML and the terminal's.

Text goes in as it is. Each form escapes it for its own medium.
"""

import csv
import io
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ucbench.report.rendering import escape

_ROWS_A_PAGE = 38
_LONGEST_UNBROKEN = 28  # characters of text that a page keeps on one line


@dataclass(frozen=True)
class Marked:
    """A number that needs a word beside it, or a word in the place of a number."""

    value: float | None
    mark: str


Value = str | float | Marked | None


@dataclass(frozen=True)
class Column:
    title: str
    show: Callable[[float], str] | None = None  # a column of numbers has this, and is set flush right


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    name: str = "table"  # its file's name, without the suffix
    source: str = ""  # what was measured; every form carries it
    notes: Sequence[str] = ()

    @property
    def footnotes(self) -> list[str]:
        return [note for note in (self.source, *self.notes) if note]

    def head(self, rows: int, rest_in: str) -> "Table":
        """At most that many rows, and a note on where to find the others."""
        if len(self.rows) <= rows:
            return self
        note = f"The first {rows:,} of {len(self.rows):,} rows; {rest_in} has them all."
        return replace(self, rows=self.rows[:rows], notes=[*self.notes, note])

    def markdown(self) -> str:
        """Padded, so that it reads as plain text too."""
        grid = self._grid(escape.markdown)
        widths = [max(3, *map(len, texts)) for texts in zip(*grid, strict=True)]
        layout = [(width, bool(each.show)) for width, each in zip(widths, self.columns, strict=True)]
        grid.insert(1, ["-" * (width - 1) + (":" if right else "-") for width, right in layout])
        lines = [f"**{escape.markdown(self.title)}**", ""]
        for row in grid:
            cells = zip(row, layout, strict=True)
            padded = (text.rjust(width) if right else text.ljust(width) for text, (width, right) in cells)
            lines.append(f"| {' | '.join(padded)} |")
        return "\n\n".join(["\n".join(lines), *map(escape.markdown, self.footnotes)]) + "\n"

    def csv(self) -> str:
        """Numbers in full. Marks get columns of their own, so that a column of numbers holds nothing else."""
        columns: list[list[Value]] = []
        for index, column in enumerate(self.columns):
            values = [row[index] for row in self.rows]
            columns.append([column.title, *(v.value if isinstance(v, Marked) else v for v in values)])
            marks = [value.mark if isinstance(value, Marked) else "" for value in values]
            if any(marks):
                columns.append([f"{column.title}: note", *marks])
        if self.source:
            columns.append(["Source", *[self.source] * len(self.rows)])
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [escape.spreadsheet(value) if isinstance(value, str) else value for value in row]
            for row in zip(*columns, strict=True)
        )
        return text.getvalue()

    def latex(self) -> str:
        """A float for each page of rows. It needs the packages booktabs and adjustbox."""
        pages = (
            replace(
                self,
                title=f"{self.title} (continued)" if first else self.title,
                rows=self.rows[first : first + _ROWS_A_PAGE],
            )
            for first in range(0, len(self.rows) or 1, _ROWS_A_PAGE)
        )
        return "% Needs \\usepackage{booktabs,adjustbox}\n" + "\\clearpage\n".join(map(Table._float, pages))

    def _float(self) -> str:
        head, *body = (" & ".join(row) + r" \\" for row in self._grid(escape.latex))
        sides = "".join("r" if column.show else "l" for column in self.columns)
        lines = [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{escape.latex(self.title)}}}",
            r"\begin{adjustbox}{max width=\linewidth}",
            rf"\begin{{tabular}}{{{sides}}}",
            *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
            r"\end{tabular}",
            r"\end{adjustbox}",
            rf"\par\smallskip{{\footnotesize {escape.latex(' '.join(self.footnotes))}\par}}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"

    def html(self) -> str:
        def line(tag: str, row: list[str]) -> str:
            pairs = zip(self.columns, row, strict=True)
            cells = (f"<{tag}{_html_class(column, text)}>{text}</{tag}>" for column, text in pairs)
            return f"<tr>{''.join(cells)}</tr>\n"

        head, *body = self._grid(escape.html)
        return (
            f"<h3>{escape.html(self.title)}</h3>\n"
            f'<div class="table"><table>\n<thead>{line("th", head)}</thead>\n'
            f"<tbody>{''.join(line('td', row) for row in body)}</tbody></table></div>\n"
            f'<p class="note">{escape.html(" ".join(self.footnotes))}</p>\n'
        )

    def print(self) -> None:
        """Show it on standard output. Numbers are never cut or wrapped."""
        import rich.box
        import rich.console
        import rich.table
        from rich.text import Text

        head, *body = self._grid(_for_terminal)
        table = rich.table.Table(
            box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        least = 0
        for index, (title, column) in enumerate(zip(head, self.columns, strict=True)):
            texts = [row[index] for row in body]
            whole = [*title.split(), *(texts if column.show else " ".join(texts).split())]
            width = max(map(len, whole), default=1)
            least += width + 2
            side: rich.console.JustifyMethod = "right" if column.show else "left"
            table.add_column(
                Text(title),
                justify=side,
                overflow="fold",
                width=width if column.show else None,
                min_width=width,
            )
        for row in body:
            table.add_row(*map(Text, row))
        console = rich.console.Console()
        console.width = max(console.width if console.is_terminal else 160, least)
        console.print(Text(_for_terminal(self.title), style="bold"), soft_wrap=True)
        console.print(table)
        for note in self.footnotes:
            say(note)
        say("")

    def _grid(self, clean: Callable[[str], str]) -> list[list[str]]:
        """The titles and then the rows, as text for one medium."""
        body = ([_shown(*pair) for pair in zip(row, self.columns, strict=True)] for row in self.rows)
        return [[clean(text) for text in row] for row in ([each.title for each in self.columns], *body)]


def _shown(value: Value, column: Column) -> str:
    if isinstance(value, Marked):
        return value.mark if value.value is None else f"{_shown(value.value, column)} ({value.mark})"
    if value is None:
        return "-"
    return value if isinstance(value, str) else (column.show or str)(value)


def _html_class(column: Column, text: str) -> str:
    if column.show:
        return ' class="number"'
    return ' class="short"' if len(text) <= _LONGEST_UNBROKEN else ""


def _for_terminal(text: str) -> str:
    # A redirected stream on Windows has a code page that lacks most letters.
    encoding = sys.stdout.encoding or "utf-8"
    return escape.one_line(text).encode(encoding, "backslashreplace").decode(encoding)


def say(line: str) -> None:
    """Print one line of results as plain text."""
    print(_for_terminal(line))
