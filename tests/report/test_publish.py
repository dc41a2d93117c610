import csv
import os
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib
import pytest

from tests.helpers import ROOT
from tests.report.records import (
    fleet_record,
    horizon_record,
    make_cell,
    make_machine,
    make_record,
    sensitivity_record,
)
from ucbench.model.errors import InputError
from ucbench.report.compose import pictures
from ucbench.report.plots.drawing import look
from ucbench.report.plots.style import new_figure, render_figure, save_figure, without_title
from ucbench.report.publish import write_report
from ucbench.report.terminal import print_run
from ucbench.report.view import View
from ucbench.solvers.registry import BUILT_IN

NAME = r"=<script>1</script> $\frac$ [/b] | 5%"


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_report(horizon_record(unit=NAME, own_solver="_$x^$:rule", name=NAME, synthetic=True), folder)
    return folder


def test_results_have_a_row_a_cell_and_no_limit_as_a_time(folder):
    rows = rows_of(folder / "results.csv")
    assert len(rows) == 30
    assert rows[0]["unit"] == f"'{NAME}"
    assert (float(rows[0]["time_s"]), rows[0]["transitions_skipped"]) == (96 * 5e-8, "30")
    assert (rows[-1]["status"], rows[-1]["time_s"], rows[-1]["revenue_eur"]) == ("time_limit", "", "")


def test_table_5_has_both_distances_at_each_solvers_longest_schedule(folder):
    rows = {row["Solver"]: row for row in rows_of(folder / "tables" / "table5-distance.csv")}
    keys = ("Steps", "Below the upper bound (%)", "Below the optimum (%)")
    assert [float(rows["dpsp"][key]) for key in keys] == pytest.approx([35040, 20, 0])
    assert [float(rows["milp"][key]) for key in keys] == pytest.approx([8064, 20.8, 1])


def test_a_limit_is_left_out_of_the_fit(folder):
    milp = rows_of(folder / "tables" / "growth.csv")[0]
    assert (milp["Horizons fitted"], milp["Left out"], float(milp["Exponent"])) == (
        "3",
        "3",
        pytest.approx(1.5),
    )


def test_every_table_and_figure_is_there_and_says_synthetic(folder):
    for number in range(1, 6):
        assert {path.suffix for path in folder.glob(f"tables/table{number}-*")} == {".md", ".csv", ".tex"}
    assert sorted(path.name[:5] for path in folder.glob("figures/*.png")) == [
        "fig07",
        "fig10",
        "fig14",
        "fig15",
        "time-",
    ]
    for path in [*folder.glob("tables/*"), *folder.glob("figures/*.svg")]:
        assert "synthetic prices" in path.read_text(encoding="utf-8"), path
    for path in folder.glob("figures/*.svg"):
        ElementTree.parse(path)


def test_what_goes_into_a_paper_has_a_label_and_no_number_title_or_status_code(folder):
    text = (folder / "tables" / "table1-milp.tex").read_text(encoding="utf-8")
    assert r"\caption{Time and revenue of the MILP}\label{tab:table1-milp}" in text
    assert "within gap" in text and "time limit" in text and "\\_gap" not in text
    assert len(list(folder.glob("figures/*.pdf"))) == 5
    figure = new_figure()[0]
    figure.suptitle("Fig. 7. Time\non synthetic prices")
    assert without_title(figure).get_suptitle() == "synthetic data"


def test_tables_and_columns_with_nothing_to_show_are_left_out(tmp_path):
    write_report(make_record([make_cell("own:rule", status="feasible")]), tmp_path, figures=False)
    names = {path.stem for path in tmp_path.glob("tables/*")}
    assert names == {"comparison", "table3-time-memory", "table4-revenue", "table5-distance"}
    assert "Spread (%)" not in (tmp_path / "tables" / "comparison.md").read_text(encoding="utf-8")
    assert "Spread (%)" in rows_of(tmp_path / "tables" / "comparison.csv")[0]


def test_each_solver_has_a_colour_of_its_own():
    names = [*BUILT_IN, *(f"own:rule{number}" for number in range(8))]
    view = View.of(make_record([make_cell(name) for name in names]))
    assert len({look(view, name).colour for name in names}) == len(names)


def test_the_users_matplotlib_settings_do_not_reach_the_figures_and_are_kept():
    def drawn():
        return render_figure(pictures(View.of(fleet_record(4, 1)))[0].figure, "svg")

    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "axes.facecolor": "red"}):
        theirs = drawn()
        assert matplotlib.rcParams["font.size"] == 30
    assert theirs == drawn()


def test_a_backend_that_is_not_installed_does_no_harm():
    script = "import ucbench.report.plots.style as s; s.render_figure(s.new_figure()[0], 'svg')"
    variables = {"MPLBACKEND": "inline", "PYTHONPATH": str(ROOT)}
    assert subprocess.run([sys.executable, "-c", script], env=os.environ | variables).returncode == 0


def test_the_page_is_self_contained_and_keeps_names_as_text(folder):
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed((folder / "report.html").read_text(encoding="utf-8"))
    assert f"ucbench: {NAME}" in texts
    assert not {"script", "link"} & {tag for tag, _ in tags}
    targets = [value for _, each in tags for key, value in each.items() if key in ("src", "href")]
    assert all(target.startswith(("data:", "#")) for target in targets)
    assert [each["id"] for tag, each in tags if tag == "h2"] == [
        "findings",
        "tables",
        "figures",
        "inputs",
        "machine",
    ]


def test_the_page_opens_with_the_answer(folder):
    opening = (folder / "report.html").read_text(encoding="utf-8").partition("<h3>")[0]
    assert "time-against-horizon.png" in opening
    for sentence in (
        "dpsp is the fastest: it solves 1 year (35,040 steps) in 1.75 ms, with the best revenue.",
        "cdp takes 140 ms, 80.0 times as long, and earns 0.100 % less than the best.",
        "milp takes 36.2 s for 12 weeks, 89,800 times as long, and earns 1.00 % less than the best.",
        "the proven optimum is 35,040,000.00 EUR (dpsp, dp).",
    ):
        assert sentence in opening


def test_an_unproven_revenue_is_given_with_the_tightest_bound(capsys):
    cells = [
        make_cell(name, status="within_gap", revenue=99, bound_eur=b)
        for name, b in (("dp", 110), ("milp", 100))
    ]
    print_run(make_record(cells))
    assert (
        "best revenue found is 99.00 EUR (dp, milp); milp proves a gap of 1.01 % for it"
        in capsys.readouterr().out
    )


def all_stopped(**names):
    return [make_cell(solver, 96, [], "time_limit", None, None, **names) for solver in ("milp", "dpsp")]


@pytest.mark.parametrize(
    ("record", "names"),
    [
        (sensitivity_record(), ["fig11-price-factor", "gap", "grid"]),
        (fleet_record(), ["performance-profile", "time-distribution", "revenue-distribution"]),
        (make_record([], complete=False), []),
        (make_record(all_stopped()), []),
        (make_record([cell for unit in "abcd" for cell in all_stopped(unit=unit)]), ["performance-profile"]),
        (make_record(all_stopped(varied={"price_factor": 2}), kind="sensitivity"), ["fig11-price-factor"]),
    ],
)
def test_every_kind_of_record_is_reported(record, names, tmp_path, capsys):
    write_report(record, tmp_path, figures=False)
    print_run(record)
    assert capsys.readouterr().out
    assert len(rows_of(tmp_path / "results.csv")) == len(record.cells)
    drawn = pictures(View.of(record))
    assert [picture.name for picture in drawn] == names
    assert all(render_figure(picture.figure, "svg") for picture in drawn)


def test_no_speed_up_is_taken_across_unlike_hosts(tmp_path):
    machines = {"a": make_machine(), "b": make_machine("b", cpu="other")}
    write_report(
        make_record([make_cell(), make_cell("dp", times=[9], host="b")], machines=machines),
        tmp_path,
        figures=False,
    )
    assert [rows_of(path)[0]["Speed-up"] for path in tmp_path.glob("tables/comparison-*.csv")] == [
        "1.0",
        "1.0",
    ]


def test_an_unknown_picture_format_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        save_figure(new_figure()[0], tmp_path / "plot.doc")
