import csv
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

import ucbench
from ucbench.bench.horizons import parse_horizons
from ucbench.bench.instances import load_instances
from ucbench.inputs.series.options import ReadOptions


def instances(configs, prices=(), horizons=None):
    lengths = parse_horizons(horizons) if horizons else ()
    return load_instances(list(map(Path, configs)), list(map(Path, prices)), lengths, ReadOptions())


def test_a_run_of_all_solvers_records_what_was_done_and_reports_it(lab):
    outcome = lab.cli("run", "unit.toml", "--horizons", "2d", "--gap", 0, "--repeats", 2, "--name", "r")
    assert outcome.code == 0, outcome.err
    assert "dpsp" in outcome.out and "5 of 5 cells" in outcome.err
    record, problem = lab.record(), ucbench.load("unit.toml", steps=48)
    cells = {cell.solver: cell for cell in record.cells}
    best = ucbench.solve(problem).revenue_eur
    assert list(cells) == ["milp", "milp-highs", "cdp", "dp", "dpsp"]
    assert [cell.revenue_eur for cell in record.cells] == pytest.approx([best] * 5)
    assert cells["dpsp"].counters["transitions_skipped"] > 0
    for sample in cells["milp"].samples + cells["milp-highs"].samples:
        assert 0 < sample.phases_s["build"] + sample.phases_s["solve"] <= sample.time_s
    (bound,) = record.upper_bounds
    assert bound.revenue_eur == ucbench.solve(problem.without_ramps()).revenue_eur > best
    assert len(record.machines[cells["dp"].host].control_s) == 7
    assert all(cell.samples[1].pace > 0 for cell in record.cells)
    assert record.instances[0].hashes == problem.origin.hashes
    assert record.complete and not record.parallel

    folder = lab.folder / "results" / "r"
    assert (folder / "report.html").exists()
    assert lab.folder.name not in (folder / "run.json").read_text(encoding="utf-8")
    with (folder / "results.csv").open(encoding="utf-8-sig") as file:
        assert [row["solver"] for row in csv.DictReader(file)] == list(cells)


def test_jobs_run_the_product_of_configs_and_prices(lab):
    configs = [lab.config(f"{p_max}.toml", f"u{p_max}", p_max) for p_max in (150, 200, 250)]
    files = [lab.prices(f"p{level}.csv", level) for level in (20, 30)]
    outcome = lab.run("dpsp", "--prices", files[0], "--prices", files[1], "--jobs", 2, configs=configs)
    record = lab.record()
    expected = [ucbench.solve(ucbench.load(each, file, 48)).revenue_eur for file in files for each in configs]
    assert [cell.revenue_eur for cell in record.cells] == expected
    assert record.parallel and "parallel" in outcome.out
    assert not (lab.folder / "results/r/report.html").exists()


def test_an_infeasible_problem_is_a_finding(lab):
    lab.config("unit.toml", more="[[window]]\nmust_run = true\np_max_mw = 50\n")
    outcome = lab.run("dpsp")
    assert outcome.code == 1 and "infeasible: unit on prices" in outcome.err


def test_a_grid_that_is_too_fine_is_bad_usage_and_costs_no_other_cell(lab):
    outcome = lab.run("cdp,dpsp", "--grid-mw", 1e-7)
    assert outcome.code == 2 and "error: unit on prices, 48 steps: cdp: " in outcome.err
    assert [(cell.status, cell.refused) for cell in lab.record().cells] == [
        ("error", True),
        ("optimal", False),
    ]


def test_table_5s_bound_is_the_optimum_of_a_unit_that_can_jump(lab):
    # A MWh costs 20 and a start 500. Ramps and limits keep the unit from earning 200 * 80 twice.
    lab.config("unit.toml", more="limit_mw = 100\n[stop]\nlimit_mw = 100\n")
    lab.write(
        "prices.csv",
        "time,price\n" + "".join(f"2024-01-01T0{n}:00Z,{p}\n" for n, p in enumerate([100, 100, -900])),
    )
    (cell,) = lab.cells("dpsp", "--horizons", 3)
    assert (cell.revenue_eur, lab.record().upper_bounds[0].revenue_eur) == (200 * 80 - 500, 400 * 80 - 500)


def test_overrides_reserves_and_caps_reach_the_record_and_the_report(lab):
    more = '[[reserve]]\nname = "up"\ndirection = "up"\nmax_mw = 10\nlot_mw = 10\nprice_eur_per_mw_h = 50\n'
    lab.config("unit.toml", more=more + '[[cap]]\nper = "day"\nhours = 24\n')
    lab.write("prices.csv", Path("prices.csv").read_text("utf-8").replace("price", "price [USD/MWh]"))
    outcome = lab.run("dpsp", "--set", "cap.0.hours=6", "--stamps", "start", "--gap", 0)
    assert outcome.code == 0, outcome.err
    record, folder = lab.record(), lab.folder / "results/r"
    (cell,), problem = record.cells, ucbench.load("unit.toml", steps=48, overrides={"cap.0.hours": 6})
    assert cell.revenue_eur == pytest.approx(ucbench.solve(problem, gap=0).revenue_eur)
    assert record.instances[0].overrides == {"cap.0.hours": 6} and record.options["stamps"] == "start"
    assert cell.reserves_eur["up"] > 0
    assert [(cap.sum, cap.limit, cap.periods, cap.most_used) for cap in cell.caps] == [("hours", 6, 3, 6)]
    assert all(
        words in outcome.out for words in ("cap.0.hours=6", "Reserves earn", "up to 6 of 6 hours a day")
    )
    assert "reserve_eur" in (folder / "results.csv").read_text(encoding="utf-8")
    for text in [
        outcome.out,
        *((folder / f"tables/{name}.md").read_text("utf-8") for name in ("reserves", "caps")),
    ]:
        assert "USD" in text and "EUR" not in text


def test_a_contradiction_is_a_finding(lab, monkeypatch):
    # The bound of a smaller unit stands in for a solver that proves too little.
    lab.config("small.toml", p_max=110)
    monkeypatch.setattr(ucbench.Problem, "without_ramps", lambda _: ucbench.load("small.toml", steps=48))
    outcome = lab.run("dpsp")
    assert outcome.code == 1 and "contradiction: unit on prices, 48 steps" in outcome.err


def test_a_users_solver_gets_the_options_and_its_refuted_claim_is_a_finding(lab):
    outcome = lab.run(".boast,dpsp", "--gap", 0.01, "--time-limit", 10)
    assert (
        outcome.code == 1 and "above the optimum of 0.00 that tests.bench.solvers:boast claims" in outcome.err
    )
    assert "optimal (own claim)" in outcome.out and "dpsp is the fastest" in outcome.out
    assert lab.notes("options")[-1] == "0.01 9.5" and lab.record().cells[0].counters == {"nodes": 3}


def test_sensitivity_varies_the_prices_the_gap_and_the_grid(lab):
    sweeps = ("--factors", "1.5,0.5", "--gaps", "0", "--grids", "100", "--solvers", "milp-highs,cdp")
    outcome = lab.cli(
        "sensitivity", "unit.toml", *sweeps, "--steps", 48, "--name", "r", "--repeats", 1, "--no-report"
    )
    assert outcome.code == 0, outcome.err
    record, problem = lab.record(), ucbench.load("unit.toml", steps=48)
    revenues = {(cell.solver, *cell.varied.items()): cell.revenue_eur for cell in record.cells}
    assert record.kind == "sensitivity" and len(revenues) == 6
    for factor in (0.5, 1.5):
        scaled = ucbench.solve(problem.with_price_factor(factor), "cdp")
        assert revenues["cdp", ("price_factor", factor)] == scaled.revenue_eur
    assert revenues["milp-highs", ("gap", 0)] == pytest.approx(ucbench.solve(problem).revenue_eur)
    assert revenues["cdp", ("grid_mw", 100)] == ucbench.solve(problem, "cdp", grid_mw=100).revenue_eur


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run unit.toml --horizons 35,040", "thousands separator"),
        ("run unit.toml --horizons 0", "--horizons"),
        ("run unit.toml --horizons 1m", "--horizons"),
        ("run unit.toml --horizons ,", "empty"),
        ("run unit.toml --horizons 201", "longer than the data"),
        ("run unit.toml --horizons 1y", "longer than the data"),
        ("run unit.toml --solvers dpps", "dpsp"),
        ("run unit.toml --solvers nowhere:solve", "nowhere"),
        ("run unit.toml --milp-backend nothing", "nothing"),
        ("run unit.toml --milp-backend HiGHS --solvers dp", "--milp-backend"),
        ("run unit.toml --milp-backend nothing --solvers milp-paper", "nothing"),
        ("run unit.toml --set unit.p_max=1", "p_max_mw"),
        ("paper unit.toml --horizons 201", "longer than the data"),
        ("run unit.toml --gap 2", "0.02"),
        ("run unit.toml --repeats 0", "--repeats"),
        ("run unit.toml --time-limit nan", "--time-limit"),
        ("run unit.toml --memory-limit -1", "--memory-limit"),
        ("run unit.toml --grid-mw 0", "--grid-mw"),
        ("run unit.toml --name ../up", "--name"),
        ("run unit.toml --name NUL", "--name"),
        ("run unit.toml --name end.", "--name"),
        ("run unit.toml --out prices.csv", "is a file"),
        ("run unit.toml --resume --out .", "no unfinished run"),
        ("run absent.toml", "absent.toml"),
        ("run x*.toml", "no file matches"),
        ("sensitivity unit.toml --factors half", "--factors"),
        ("sensitivity unit.toml --factors=-1", "--factors"),
        ("sensitivity unit.toml --gaps 2", "--gaps"),
        ("sensitivity unit.toml --grids 0", "--grids"),
        ("sensitivity unit.toml --factors none --solvers dp", "nothing to vary"),
    ],
)
def test_bad_usage_is_refused_before_a_run_is_made(lab, arguments, message):
    outcome = lab.cli(*arguments.split())
    assert outcome.code == 2 and message in outcome.err
    assert not (lab.folder / "results").exists()


def test_equal_names_get_labels_of_their_own(lab):
    configs = [lab.config(path) for path in ("a/x.toml", "b/x.toml", "b/y.toml")]
    loaded = instances([*configs, "b/../a/x.toml"], [lab.prices("a/p.csv"), lab.prices("b/p.csv")])
    assert [(each.instance.unit, each.instance.prices) for each in loaded] == [
        (f"unit ({unit})", prices)
        for prices in ("a/p.csv", "b/p.csv")
        for unit in ("a/x.toml", "b/x.toml", "y.toml")
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="making a link needs special rights")
def test_a_link_to_a_price_file_is_that_file(lab):
    Path("link.csv").symlink_to("prices.csv")
    assert [each.instance.prices for each in instances(["unit.toml"], ["prices.csv", "link.csv"])] == [
        "prices"
    ]


def test_configs_may_be_folders_or_patterns(lab):
    for name in ("b", "a", "c[1]"):
        lab.config(f"fleet/{name}.toml", name)
    for arguments in (["fleet"], ["fleet/*.toml"], ["fleet/[ab].toml", "fleet/c[1].toml"]):
        assert [each.instance.unit for each in instances(arguments, ["pri*.csv"])] == ["a", "b", "c[1]"]


def test_a_duration_follows_each_configs_step(lab):
    lab.write("fine.toml", "step_minutes = 15\n" + Path("unit.toml").read_text(encoding="utf-8"))
    loaded = instances(["fine.toml", "unit.toml"], horizons="1W, 24,1d,12h")
    assert [each.horizons for each in loaded] == [(24, 48, 96, 672), (12, 24, 168)]
    assert instances(["unit.toml"])[0].horizons == (200,)


@pytest.mark.parametrize(
    ("begin", "days"), [((2023, 1), 365), ((2024, 1), 366), ((2023, 3), 366), ((2024, 3), 365)]
)
def test_a_year_ends_on_the_same_date(lab, begin, days):
    lab.prices("prices.csv", hours=367 * 24, begin=datetime(*begin, 1, tzinfo=UTC))
    assert instances(["unit.toml"], horizons="1y")[0].horizons == (days * 24,)


def test_the_papers_horizons():
    config = Path(__file__).parents[2] / "configs" / "ccgt.toml"
    weeks = (672, 1344, 2016, 2688, 3360, 4032, 4704, 5376, 8064, 10752, 16128, 21504, 24192)
    assert instances([config], horizons="paper")[0].horizons == (96, *weeks, 35040)
