import sys
import textwrap
from dataclasses import replace

import pytest

import ucbench
from tests.helpers import ROOT, make_problem
from ucbench.model.reserves import Reserve
from ucbench.solvers import registry

PROBLEM = make_problem([50, 10])
BEST = {"state": ["on", "off"], "power_mw": [200, 0]}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder, whose modules are forgotten afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield tmp_path
    sys.modules.pop("mine", None)
    registry._registered.cache_clear()


@pytest.fixture
def solve_with(folder):
    def solve(body, name="mine:solve", problem=PROBLEM, parameters="problem", **options):
        source = f"import numpy as np, ucbench\ndef solve({parameters}):\n" + textwrap.indent(body, "    ")
        (folder / "mine.py").write_text(source, encoding="utf-8")
        return ucbench.solve(problem, name, **options)

    return solve


@pytest.mark.parametrize(
    "body",
    [
        "return ucbench.Schedule(np.array([2, 0], np.int8), np.array([200.0, 0]))",
        "return ucbench.Schedule([ucbench.State.ON, ucbench.State.OFF], [200, 0])",
        "return {'state': ['on', 'off'], 'power_mw': [200, 0]}",
        "import polars as pl\nreturn pl.DataFrame({'state': ['on', 'off'], 'power_mw': [200, 0]})",
        "return ucbench.solve(problem, 'dp').frame()",
    ],
)
def test_a_schedule_in_any_form_is_priced_and_never_optimal(solve_with, body):
    solution = solve_with(body)
    assert (solution.status, solution.revenue_eur, solution.bound_eur) == ("feasible", 6000, None)


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("return 1 / 0", "ZeroDivisionError: division by zero (mine.py, line 3)"),
        ("raise SystemExit(0)", "SystemExit"),
        ("return [200, 0]", "it is a list"),
        ("return ucbench.Answer(None, bound_eur='high')", "bound_eur is 'high'"),
        ("return ucbench.Answer(None, counters={'nodes': 'many'})", "counters must"),
        (f"return ucbench.Answer({BEST}, bound_eur=5999)", "its own schedule beats that with 6000.00"),
        ("return {'state': ['on', 'idle'], 'power_mw': [200, 0]}", "step 1 has the state 'idle'"),
        ("return {'state': [True, False], 'power_mw': [200, 0]}", "step 0 has the state True"),
        ("return {'state': [258, 0], 'power_mw': [200, 0]}", "step 0 has the state 258"),
        ("return {'state': None, 'power_mw': [200, 0]}", "one value a step"),
        ("return {'state': ['on', 'off'], 'power_mw': ['full', 0]}", "not a schedule"),
        ("return {'state': ['on', 'off'], 'power_mw': [200, None]}", "nan is not a power"),
        ("return {'state': ['on'], 'power_mw': [200]}", "for 2 steps"),
        ("return {'state': ['on', 'off'], 'power_mw': [250, 0]}", "(step 0): power band"),
        ("problem.price_eur_per_mwh[0] = 999", "read-only"),
    ],
)
def test_a_failure_is_a_status_with_a_reason(solve_with, body, reason):
    solution = solve_with(body)
    assert (solution.status, solution.revenue_eur) == ("error", None)
    assert reason in solution.reason


@pytest.mark.parametrize(
    ("returned", "status", "bound"),
    [
        (f"ucbench.Answer({BEST}, bound_eur=6000)", "optimal", 6000),
        (f"ucbench.Answer({BEST}, bound_eur=6100)", "within_gap", 6100),
        (f"ucbench.Answer({BEST}, bound_eur=6200)", "feasible", 6200),
        (f"ucbench.Answer({BEST}, bound_eur=np.inf)", "feasible", None),
        ("ucbench.Answer(None, bound_eur=7000)", "no_solution", 7000),
        ("ucbench.solve(problem, 'dp')", "optimal", 6000),
        ("ucbench.solve(problem.with_prices([30, 0]), 'dp')", "feasible", None),
    ],
)
def test_a_bound_gives_a_status_that_is_marked_as_a_claim(solve_with, returned, status, bound):
    solution = solve_with(f"return {returned}")
    assert (solution.status, solution.bound_eur) == (status, bound)
    assert ("own claim" in solution.reason) == (status in ("optimal", "within_gap"))


@pytest.mark.parametrize(
    ("parameters", "printed", "expected"),
    [
        ("problem, given", "given.gap, given.time_limit", "0.1 7"),
        ("problem, given, /", "given.gap", "0.1"),
        ("problem, level=3, *, options=None", "level, options.gap", "3 0.1"),
        ("problem, level=3", "level", "3"),
        ("problem, *more, **named", "more, named", "() {}"),
    ],
)
def test_it_gets_the_options_if_it_asks_for_them(solve_with, capsys, parameters, printed, expected):
    solve_with(f"print({printed})", parameters=parameters, gap=0.1, time_limit=7)
    assert capsys.readouterr().err == f"{expected}\n"


def test_none_means_that_nothing_was_found(solve_with):
    assert solve_with("return None").status == "no_solution"


def test_the_validator_sees_the_problem_as_it_was(solve_with):
    body = "object.__setattr__(problem, 'price_eur_per_mwh', np.array([999.0, 999]))\n"
    body += "object.__setattr__(problem.unit.curve, 'beta', 0)\n"
    assert solve_with(body + "return {'state': ['on', 'off'], 'power_mw': [200, 0]}").revenue_eur == 6000


def test_what_it_prints_stays_out_of_the_results(solve_with, capsys):
    solve_with("print('thinking')")
    assert tuple(capsys.readouterr()) == ("", "thinking\n")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("DPSP", "did you mean 'dpsp'"),
        ("nowhere:solve", "No module named 'nowhere'"),
        ("mine:sovle", "mine.py has no function 'sovle'"),
        ("mine:", "has no function"),
        (":solve", "cannot import"),
        ("methods/mine.py:solve", "as in methods.mine:solve"),
        (r"C:\methods\mine.py:solve", "as in mine:solve"),
    ],
)
def test_a_name_that_leads_nowhere_is_bad_input(solve_with, name, message):
    with pytest.raises(ucbench.InputError, match=message):
        solve_with("pass", name)


def test_a_module_that_does_not_compile_is_bad_input(solve_with):
    with pytest.raises(ucbench.InputError, match=r"SyntaxError.*mine.py, line 3"):
        solve_with("return (")


def test_an_entry_point_adds_a_name_and_replaces_none(folder, solve_with):
    metadata = folder / "mine-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: mine\nVersion: 1.0\n", encoding="utf-8")
    entries = "[ucbench.solvers]\nidle = mine:solve\ndp = mine:solve\n"
    (metadata / "entry_points.txt").write_text(entries, encoding="utf-8")
    sys.path.append(str(folder))
    assert solve_with("return {'state': ['off', 'off'], 'power_mw': [0, 0]}", "idle").revenue_eur == 0
    assert ucbench.solve(PROBLEM, "dp").revenue_eur == 6000
    with pytest.raises(ucbench.InputError, match="milp-paper, idle"):
        registry.find("other")


def test_the_example_earns_most_of_the_optimum(monkeypatch):
    monkeypatch.chdir(ROOT)
    problem = ucbench.load("configs/ccgt.toml", steps=8064)
    solution, optimum = ucbench.solve(problem, "examples.threshold:solve"), ucbench.solve(problem, "dp")
    assert solution.status == "feasible", solution.reason
    assert 0.8 * optimum.revenue_eur < solution.revenue_eur < optimum.revenue_eur
    assert sum(solution.accounts.starts.values()) > 5


@pytest.mark.parametrize(
    ("returned", "revenue"),
    [
        ("ucbench.Schedule([2, 0], [190, 0], [[10, 0]])", 190 * 30 + 500),
        ("{'state': [2, 0], 'power_mw': [190, 0], 'reserve_up_mw': [10, 0]}", 190 * 30 + 500),
        ("ucbench.solve(problem, 'cdp').frame()", 190 * 30 + 500),
        ("{'state': [2, 0], 'power_mw': [190, 0]}", 190 * 30),
        ("ucbench.Schedule([2, 0], [190, 0])", 190 * 30),
        ("ucbench.Schedule([2, 0], [200, 0], [[10, 0]])", None),
        ("{'state': [2, 0], 'power_mw': [190, 0], 'reserve_up_mw': [10]}", None),
    ],
)
def test_a_solver_may_offer_reserves(solve_with, returned, revenue):
    up = Reserve(name="up", direction="up", max_mw=10, price_eur_per_mw_h=[50, 0])
    solution = solve_with(f"return {returned}", problem=replace(PROBLEM, reserves=(up,)))
    assert (solution.status, solution.revenue_eur) == ("error" if revenue is None else "feasible", revenue)


@pytest.mark.parametrize("form", ["frame()", "frame().to_dict(as_series=False)", "schedule"])
def test_a_solver_may_choose_modes_and_deliver_heat(solve_with, form):
    for name in ("modes", "heat"):
        problem = ucbench.load(ROOT / "configs" / f"{name}.toml", steps=96)
        solution = solve_with(f"return ucbench.solve(problem).{form}", problem=problem)
        assert solution.revenue_eur == pytest.approx(ucbench.solve(problem).revenue_eur), solution.reason
        assert solution.revenue_eur


@pytest.mark.parametrize(
    ("returned", "status"),
    [
        ("found.frame()", "feasible"),
        ("found.frame().to_dict(as_series=False)", "feasible"),
        ("ucbench.Answer(found.schedule, found.cost_eur - 1)", "within_gap"),
        ("ucbench.Answer(found.schedule, found.cost_eur + 1)", "error"),
        ("found.frame().head(3)", "error"),
        ("[1, 2]", "error"),
    ],
)
def test_a_solver_may_take_a_system(solve_with, returned, status):
    system = ucbench.load_system(ROOT / "tests" / "data" / "cases-system" / "01.json")
    solution = solve_with(f"found = ucbench.solve(problem, gap=0.1)\nreturn {returned}", problem=system)
    assert solution.status == status, solution.reason
    assert solution.cost_eur == (None if status == "error" else ucbench.solve(system, gap=0.1).cost_eur)
