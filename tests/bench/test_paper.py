from pathlib import Path

from tests.helpers import make_problem
from ucbench.bench.horizons import paper_horizons
from ucbench.cli.commands import paper
from ucbench.report.plots import style


def test_one_report_holds_the_whole_evaluation_even_where_the_papers_milp_refuses(lab, monkeypatch):
    # Drawing is tested elsewhere, and so is each sweep.
    monkeypatch.setattr(style, "render_figure", lambda figure, form: b"")
    monkeypatch.setattr(paper, "_SWEEPS", {"factors": [1.0], "gaps": [], "grids": []})
    cap = ("--set", "cap.0.starts=100")
    arguments = (
        "paper",
        "unit.toml",
        *cap,
        "--solvers",
        "milp-paper,dpsp",
        "--horizons",
        200,
        "--repeats",
        1,
    )
    outcome = lab.cli(*arguments)
    assert outcome.code == 0 and "notice: milp-paper" in outcome.err, outcome.err
    first, second = sorted(Path("results").glob("paper-*"))
    page = (first / "report.html").read_text(encoding="utf-8")
    for number in (2, 5, 6, *range(8, 16)):
        assert f"<figcaption>Fig. {number}. " in page
    assert all(f"<h3>Table {number}. " in page for number in range(2, 6))
    assert "<h3>Table 1. " not in page and "Fig. 7. " not in page  # they would show nothing
    assert (first / "tables" / "sensitivity-price-factor.tex").is_file()
    (varied,) = lab.record(second.name).cells
    assert (varied.solver, varied.samples) == ("dpsp", lab.record(first.name).cells[-1].samples)
    assert (
        lab.cli(*arguments, "--name", first.name, "--resume", "--no-report").err.count("finished already")
        == 2
    )


def test_by_default_it_takes_the_horizons_that_the_prices_cover():
    assert list(map(str, paper_horizons(make_problem([1] * 336)))) == ["1d", "1w", "2w"]
