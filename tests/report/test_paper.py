import ucbench
from benchmarks import paper
from tests.report.records import horizon_record, sensitivity_record
from ucbench.bench.records.store import write_record
from ucbench.report.plots import style


def test_one_report_holds_every_figure_of_the_evaluation(tmp_path, monkeypatch):
    # Drawing is tested elsewhere, and so are the slower solvers.
    monkeypatch.setattr(style, "render_figure", lambda figure, form: b"")
    solve = ucbench.solve
    monkeypatch.setattr(ucbench, "solve", lambda problem, solver, **options: solve(problem, "cdp"))
    folders = [tmp_path / "horizons", tmp_path / "sensitivity"]
    for record, folder in zip((horizon_record(), sensitivity_record()), folders, strict=True):
        write_record(record, folder)
    paper.publish(folders, ucbench.load(paper.CONFIG), 60)
    page = (folders[0] / "report.html").read_text(encoding="utf-8")
    for number in (2, *range(5, 16)):
        assert f"<figcaption>Fig. {number}. " in page
    assert all(f"<h3>Table {number}. " in page for number in range(1, 6))
    assert (folders[0] / "tables" / "sensitivity-gap.tex").is_file()
