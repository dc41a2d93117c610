import csv
import io
import sys

import pytest

from ucbench.report.rendering import escape, wording
from ucbench.report.rendering.latex import latex_table
from ucbench.report.rendering.table import Column, Marked, Table

TABLE = Table(
    "Title",
    [Column("Name"), Column("Money", wording.whole)],
    [["a", 1234.5678], ["b", Marked(-2.0, "time_limit")], ["c", None]],
    source="synthetic prices",
)


def test_csv_keeps_full_numbers_and_moves_marks_aside():
    assert list(csv.reader(io.StringIO(TABLE.csv()))) == [
        ["Name", "Money", "Money: note", "Source"],
        ["a", "1234.5678", "", "synthetic prices"],
        ["b", "-2.0", "time_limit", "synthetic prices"],
        ["c", "", "", "synthetic prices"],
    ]


def test_markdown_is_aligned():
    assert TABLE.markdown().splitlines()[2:6] == [
        "| Name |           Money |",
        "| ---- | --------------: |",
        "| a    |           1,235 |",
        "| b    | -2 (time_limit) |",
    ]


def test_latex_breaks_a_long_table_into_pages():
    text = latex_table(Table("Long", [Column("Name")], [["row"]] * 50))
    assert (text.count(r"\begin{table}"), text.count(r"row \\"), text.count(r"\label")) == (2, 50, 1)


def test_a_cut_table_says_so():
    assert TABLE.head(2, "all.csv").notes == ["The first 2 of 3 rows; all.csv has them all."]
    assert TABLE.head(3, "all.csv") == TABLE


@pytest.mark.parametrize(
    ("medium", "text", "expected"),
    [
        (escape.spreadsheet, "=1+1", "'=1+1"),
        (escape.spreadsheet, " @SUM(A1)", "' @SUM(A1)"),
        (escape.spreadsheet, "a;-1", "a;'-1"),
        (escape.spreadsheet, "milp-highs", "milp-highs"),
        (escape.markdown, "a|b\n<i>*c* _d_ e_f", r"a\|b\\n\<i\>\*c\* \_d\_ e_f"),
        (escape.latex, r"50% & $x_1$ \input{a}", r"50\% \& \$x\_1\$ \textbackslash{}input\{a\}"),
        (escape.latex, "[1]", "{[}1{]}"),
        (escape.html, '<b a="&">', "&lt;b a=&quot;&amp;&quot;&gt;"),
        (escape.one_line, "a\x1b[2J\udcff", r"a\x1b[2J\udcff"),
    ],
)
def test_text_stays_text(medium, text, expected):
    assert medium(text) == expected


def test_terminal_shows_markup_as_it_is_in_any_code_page(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    Table("[/bold]", [Column("Name")], [["[red]Łódź :smile:"]]).print()
    stream.seek(0)
    text = stream.read()
    assert "[/bold]" in text
    assert r"[red]\u0141ód\u017a :smile:" in text


def test_a_narrow_terminal_cuts_no_number(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("COLUMNS", "30")
    Table("Wide", [Column("Money", wording.whole)] * 6, [[123456789] * 6]).print()
    assert capsys.readouterr().out.count("123,456,789") == 6


@pytest.mark.parametrize(
    ("steps", "minutes", "name"),
    [
        (96, 15, "1 day"),
        (672, 60, "4 weeks"),
        (35136, 15, "1 year"),
        (8760, 60, "1 year"),
        (10, 15, "2.5 hours"),
    ],
)
def test_horizon_names(steps, minutes, name):
    assert wording.horizon_name(steps, minutes) == name
