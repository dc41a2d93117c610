"""A table of raw values, and its forms: Markdown, CSV, HTML and the terminal's. `latex` has one more.

Text goes in as it is. Each form escapes it for its own medium.
"""

import csv
import io
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ucbench.model.status import Status
from ucbench.report.rendering import escape

LONGEST_UNBROKEN = 28  # characters of text that a page keeps on one line


@dataclass(frozen=True)
class Marked:
    """A value that needs a word beside it, or a word in the place of a value."""

    value: str | float | None
    mark: str


Value = str | float | Marked | None


@dataclass(frozen=True)
class Column:
    title: str
    show: Callable[[float], str] | None = None  # a column of numbers has this, and is set flush right
    only_in_csv: bool = False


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

    @property
    def is_empty(self) -> bool:
        """Whether it has no row, or columns of numbers in which there is nothing but the steps."""
        figures = [n for n, each in enumerate(self.columns) if each.show and each.title != "Steps"]
        values = (row[index] for row in self.rows for index in figures)
        return not self.rows or (bool(figures) and all(_bare(value) is None for value in values))

    def for_readers(self) -> "Table":
        """Without the columns that hold nothing. Scripts get them all, in the CSV."""
        kept = [
            index
            for index, column in enumerate(self.columns)
            if not column.only_in_csv
            and (not self.rows or any(row[index] not in (None, "") for row in self.rows))
        ]
        rows = [[row[index] for index in kept] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in kept], rows=rows)

    def head(self, rows: int, rest_in: str) -> "Table":
        """At most that many rows, and a note on where to find the others."""
        if len(self.rows) <= rows:
            return self
        note = f"The first {rows:,} of {len(self.rows):,} rows; {rest_in} has them all."
        return replace(self, rows=self.rows[:rows], notes=[*self.notes, note])

    def markdown(self) -> str:
        """Padded, so that it reads as plain text too."""
        columns, grid = self.grid(escape.markdown)
        widths = [max(3, *map(len, texts)) for texts in zip(*grid, strict=True)]
        layout = [(width, bool(each.show)) for width, each in zip(widths, columns, strict=True)]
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
            columns.append([column.title, *map(_bare, values)])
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

    def html(self) -> str:
        columns, (head, *body) = self.grid(escape.html)

        def line(tag: str, row: list[str]) -> str:
            pairs = zip(columns, row, strict=True)
            cells = (f"<{tag}{_html_class(column, text)}>{text}</{tag}>" for column, text in pairs)
            return f"<tr>{''.join(cells)}</tr>\n"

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

        columns, (head, *body) = self.grid(_for_terminal)
        table = rich.table.Table(
            box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        least = 0
        for index, (title, column) in enumerate(zip(head, columns, strict=True)):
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

    def grid(
        self, clean: Callable[[str], str], *, in_words: bool = False
    ) -> tuple[Sequence[Column], list[list[str]]]:
        """The columns that readers see, and their titles and then the rows as text for one medium."""
        table = self.for_readers()
        titles = [each.title for each in table.columns]
        body = (
            [_shown(*pair, in_words) for pair in zip(row, table.columns, strict=True)] for row in table.rows
        )
        return table.columns, [[clean(text) for text in row] for row in (titles, *body)]


def _bare(value: Value) -> str | float | None:
    return value.value if isinstance(value, Marked) else value


def _shown(value: Value, column: Column, in_words: bool) -> str:
    if isinstance(value, Marked):
        mark = _shown(value.mark, column, in_words)
        return mark if value.value is None else f"{_shown(value.value, column, in_words)} ({mark})"
    if value is None:
        return "-"
    if isinstance(value, Status) and in_words:
        return value.replace("_", " ")
    return value if isinstance(value, str) else (column.show or str)(value)


def _html_class(column: Column, text: str) -> str:
    if column.show:
        return ' class="number"'
    return ' class="short"' if len(text) <= LONGEST_UNBROKEN else ""


def _for_terminal(text: str) -> str:
    # A redirected stream on Windows has a code page that lacks most letters.
    encoding = sys.stdout.encoding or "utf-8"
    return escape.one_line(text).encode(encoding, "backslashreplace").decode(encoding)


def say(line: str) -> None:
    """Print one line of results as plain text."""
    print(_for_terminal(line))
