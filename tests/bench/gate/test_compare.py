import csv

import pytest

from tests.report.records import around, fleet_record, make_cell, make_machine, make_record, system_cell
from ucbench.bench.records.store import write_record


def record_of(time=1.0, instance=None, record=None, **cell):
    made = make_record(
        [make_cell(**{"times": around(time), "counters": {"transitions_evaluated": 100}} | cell)],
        **record or {},
    )
    made.instances[0].hashes = {"config": "c", "prices": "p"}
    made.instances[0].config = {"prices": "here.csv", "steps": 96, "unit": {"p_max_mw": 420}}
    vars(made.instances[0]).update(instance or {})
    return made


@pytest.fixture
def store(tmp_path):
    def write(name, record):
        (tmp_path / name).mkdir(parents=True)
        write_record(record, tmp_path / name)
        return tmp_path / name

    return write


@pytest.fixture
def gate(cli, store):
    return lambda base, new, *more: cli(
        "compare", store("new", new), "--baseline", store("base", base), *more
    )


@pytest.mark.parametrize(
    ("new", "code", "words"),
    [
        (record_of(), 0, "No regression in 1 cell compared."),
        (record_of(0.5), 0, "No regression"),
        (record_of(1.2), 0, "No regression"),
        (record_of(1.5), 1, "1.50 times as slow"),
        (record_of(times=[0.5, 0.6, 0.7, 2, 2, 2, 2]), 0, "too noisy"),
        (record_of(times=[0.5, 2, 2, 2, 2, 2, 2]), 1, "2.00 times as slow"),
        (record_of(times=[9, 9]), 0, "too few samples"),
        (record_of(9, record={"parallel": True}), 0, "only one side was timed in parallel"),
        (record_of(memory=2.5), 0, "No regression"),
        (record_of(memory=3.5), 1, "memory 1.0 to 3.5 MB"),
        (record_of(counters={"transitions_evaluated": 200}), 1, "transitions_evaluated 100 to 200"),
        (record_of(counters={}), 0, "counter transitions_evaluated is missing"),
        (record_of(status="feasible"), 1, "status optimal to feasible"),
        (record_of(status="infeasible", revenue=None), 1, "status optimal to infeasible"),
        (record_of(status="time_limit", times=[], revenue=None), 1, "status optimal to time_limit"),
        (record_of(revenue=100.01), 1, "proven revenue 100.00 to 100.01"),
        (record_of(revenue=99.99), 1, "proven revenue"),
        (
            record_of(status="time_limit", record={"options": {"time_limit": 1}}),
            2,
            "inputs differ: time_limit",
        ),
        (record_of(9, {"hashes": {"config": "c", "prices": "q"}}), 2, "inputs differ: prices file"),
        (record_of(9, {"config": {"unit": {"p_max_mw": 400}}}), 2, "inputs differ: unit.p_max_mw"),
        (record_of(9, {"hashes": {"config": "d", "prices": "p"}}), 1, "text differs, its values do not"),
        (
            record_of(
                9, {"config": {"prices": "there.csv", "unit": {"p_max_mw": 420}, "new_key": 0, "steps": 7}}
            ),
            1,
            "as slow",
        ),
        (record_of(9, {"config": {"price_options": {"unit": "USD/MWh"}}}), 2, "inputs differ: unit"),
        (record_of(9, {"config": {"price_options": {"fill_gaps": True}}}), 1, "as slow"),
        (
            record_of(
                9,
                {
                    "hashes": {"config": "c", "prices": "p", "overrides": "o"},
                    "config": {"cap": [{"starts": 1}]},
                },
            ),
            2,
            "cap\\[1\\].starts",
        ),
        (record_of(9, {"hashes": {"config": "c", "prices": "p", "overrides": "o"}}), 1, "as slow"),
        (record_of(prices="others"), 2, "inputs differ: only the new run has unit on others"),
        (record_of(steps=5), 2, "Nothing could be compared"),
        (record_of(record={"complete": False}), 0, "unfinished"),
    ],
)
def test_verdicts(gate, new, code, words):
    outcome = gate(record_of(), new)
    assert (outcome.code, words in outcome.out) == (code, True), outcome.out


def test_more_skipping_and_an_unproven_revenue_are_no_regression(gate):
    base = record_of(status="feasible", counters={"transitions_skipped": 100})
    outcome = gate(base, record_of(status="feasible", revenue=99, counters={"transitions_skipped": 900}))
    assert (outcome.code, "unproven revenue 100.00 to 99.00" in outcome.out) == (0, True)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("problem", "one", "other", "code"),
    [
        ("plant", make_cell(status="feasible", bound_eur=101), make_cell(status="feasible", revenue=102), 1),
        ("plant", make_cell(status="feasible", bound_eur=101), make_cell(status="feasible", revenue=98), 0),
        ("plant", make_cell(status="infeasible", revenue=None), make_cell(), 1),
        ("plant", make_cell(), make_cell(revenue=100.01), 1),
        ("system", system_cell(bound_eur=99), system_cell(cost=98), 1),
        ("system", system_cell(bound_eur=99), system_cell(cost=102), 0),
        ("system", system_cell(status="optimal"), system_cell(status="optimal", cost=101), 1),
    ],
)
def test_a_proof_that_the_other_side_refutes_is_a_regression_on_either_side(
    gate, order, problem, one, other, code
):
    assert gate(*(make_record([cell], problem=problem) for cell in (one, other)[::order])).code == code


@pytest.mark.parametrize(
    ("base", "new", "code"),
    [
        ({"memory": 100}, {"memory": 124}, 0),
        ({"memory": 100}, {"memory": 126}, 1),
        ({"counters": {"nodes": 10}}, {"counters": {"nodes": 20}}, 0),
        ({"counters": {"nodes": 10}}, {"counters": {"nodes": 21}}, 1),
        ({"counters": {"nodes": 100}}, {"counters": {"nodes": 124}}, 0),
        ({"status": "feasible"}, {"status": "optimal"}, 0),
        ({"status": "time_limit"}, {"status": "time_limit", "revenue": None}, 1),
        (
            {"record": {"options": {"time_limit": 1}}},
            {"status": "time_limit", "record": {"options": {"time_limit": 2}}},
            1,
        ),
    ],
)
def test_each_measure_has_its_own_room(gate, base, new, code):
    assert gate(record_of(**base), record_of(**new)).code == code


def test_another_gap_is_another_input(gate):
    base, new = (record_of(solver="milp", record={"options": {"gap": gap}}) for gap in (0.02, 0))
    assert "inputs differ: gap" in gate(base, new).out


@pytest.mark.parametrize(("threshold", "code"), [(2, 0), (1.1, 1), (0.2, 2), ("nan", 2)])
def test_threshold(gate, threshold, code):
    assert gate(record_of(), record_of(1.5), "--threshold", threshold).code == code


@pytest.mark.parametrize(
    ("cpu", "control", "time", "code", "words"),
    [
        ("slow", [2], 2, 0, "scaled by 2.00"),
        ("fast", [0.5], 1, 1, "2.00 times as slow"),
        ("slow", [], 2, 0, "control workload is missing"),
        ("chip", [2], 2, 1, "control workload is 2.00 times as slow too"),
    ],
)
def test_the_control_relates_unlike_machines(gate, cpu, control, time, code, words):
    base = record_of(record={"machines": {"a": make_machine(control_s=[1])}})
    outcome = gate(
        base, record_of(time, record={"machines": {"a": make_machine(cpu=cpu, control_s=control)}})
    )
    assert (outcome.code, words in outcome.out) == (code, True)


def paced(time, pace, python="3.11", queued=None, busy=None):
    """`queued` and `busy` are shares of the time."""
    record = record_of(time, record={"machines": {"a": make_machine(python=python)}})
    for sample in record.cells[0].samples[1:]:
        sample.pace = pace
        sample.queued_s = None if queued is None else queued * sample.time_s
        sample.cpu_s = None if busy is None else busy * sample.time_s
    return record


@pytest.mark.parametrize(
    ("new", "options", "code", "words"),
    [
        (paced(1.5, 10), (), 0, "so was the machine: 1.00 times at equal pace"),
        (paced(3, 5), (), 0, "so was the machine: 1.00 times at equal pace"),
        (paced(1.5, 10), ("--strict",), 1, "so was the machine"),
        (paced(1.5, 15), (), 1, "1.50 times as slow"),
        (paced(2.25, 10), (), 1, "1.50 times as slow at equal pace"),
        (paced(1, 30), (), 1, "1.68 times as slow at equal pace"),
        (paced(0.7, 24), ("--strict",), 0, "No regression"),
        (paced(1.5, None), (), 1, "1.50 times as slow"),
        (paced(1, None), ("--strict",), 0, "No regression"),
        (paced(1, 30, "3.14"), ("--strict",), 0, "the pace is not used, as Python was 3.11 and is 3.14"),
        (paced(1.5, 10, "3.14"), (), 1, "1.50 times as slow"),
    ],
)
def test_the_pace_excuses_a_slowdown_or_reveals_one(gate, new, options, code, words):
    outcome = gate(paced(1, 15), new, *options)
    assert (outcome.code, words in outcome.out) == (code, True), outcome.out


@pytest.mark.parametrize(
    ("base", "new", "code"),
    [
        (paced(1, 15, queued=0), paced(2, 15, queued=0.5), 0),
        (paced(2, 15, queued=0.5), paced(2, 15, queued=0), 1),
        (paced(2, 15, queued=0.5), paced(2, 15), 0),
        (paced(1, 15, busy=0), paced(1, 30, busy=0), 0),
        (paced(1, 15, busy=0), paced(1.5, 10, busy=0), 1),
        (paced(1, 15, busy=0), paced(1.5, 10), 0),
    ],
)
def test_waiting_for_a_core_is_the_machines_and_other_waiting_is_the_solvers(gate, base, new, code):
    assert gate(base, new).code == code


def test_the_paces_of_unlike_machines_are_not_compared(gate):
    base, new = paced(1, 15), paced(1, 40)
    for record, cpu in ((base, "one"), (new, "other")):
        record.machines = {"a": make_machine(cpu=cpu, control_s=[1])}
    assert gate(base, new, "--strict").code == 0


@pytest.mark.parametrize(("time", "code"), [(1, 0), (1.2, 0), (1.5, 1)])
def test_noise_at_equal_pace_is_no_regression_unless_the_plain_times_show_one(gate, time, code):
    new = paced(time, 40)
    for sample in new.cells[0].samples[1:3]:
        sample.pace = 5
    outcome = gate(paced(1, 15), new)
    assert (outcome.code, "too noisy" in outcome.out) == (code, not code)


@pytest.mark.parametrize(
    ("base", "new", "words"),
    [
        ({"status": "feasible"}, {}, "ok: status feasible to optimal"),
        ({"memory": None}, {}, "not judged: memory was not measured"),
        ({}, {"memory": None}, "not judged: memory was not measured"),
        ({"status": "error", "refused": True}, {"status": "error", "refused": True}, "ok: refused on both"),
        ({"status": "error", "refused": True}, {"status": "error"}, "not judged: error on both"),
    ],
)
def test_what_is_no_regression_is_still_named(gate, base, new, words):
    assert words in gate(record_of(**base), record_of(**new)).out


@pytest.mark.parametrize(("config", "code"), [({}, 0), ({"cap": [{"starts": 5}]}, 2)])
def test_the_gap_is_an_input_of_a_dp_only_under_caps(gate, config, code):
    base, new = (record_of(1, {"config": config}, {"options": {"gap": gap}}) for gap in (0.02, 0))
    assert gate(base, new).code == code


@pytest.mark.parametrize(("options", "code"), [((), 0), (("--strict",), 1)])
def test_missing_cells_are_named(gate, options, code):
    base, new = record_of(), record_of()
    base.cells.append(make_cell("dp"))
    new.cells.append(make_cell("cdp", status="feasible"))
    outcome = gate(base, new, *options)
    assert outcome.code == code
    assert all(
        words in outcome.out for words in ("2 cells could not", "from the baseline", "from the new run")
    )


@pytest.mark.parametrize(("time", "code"), [(1, 2), (2, 1)])
def test_a_damaged_record_hides_no_other(cli, store, time, code):
    runs = store("runs/good", record_of(time)).parent
    (store("runs/bad", record_of()) / "run.json").write_text("{", encoding="utf-8")
    outcome = cli("compare", runs, "--baseline", store("base", record_of()))
    assert (outcome.code, "bad" in outcome.err, "1 cell compared" in outcome.out) == (code, True, True)
    outcome = cli("compare", runs)
    assert (outcome.code, "bad" in outcome.err, "good" in outcome.out) == (0, True, True)


def test_a_run_is_not_its_own_baseline_where_there_is_another(cli, store):
    old = store("runs/old", record_of(record={"created": "2024-01-01T00:00+00:00"}))
    new = store("runs/new", record_of(2, record={"created": "2024-01-02T00:00+00:00"}))
    assert "1 of 1 cell" in cli("compare", old.parent, "--baseline", old).out
    assert cli("compare", new, "--baseline", new.parent).code == 1
    assert cli("compare", new, "--baseline", new).code == 0


@pytest.mark.parametrize(("times", "code"), [([1, 1, 2, 1, 1], 0), ([2] * 5, 1)])
def test_pooling_forgives_one_unlucky_process(cli, store, times, code):
    for number, time in enumerate(times):
        base, new = store(f"base/{number}", record_of()), store(f"new/{number}", record_of(time))
    assert cli("compare", new.parent, "--baseline", base.parent, "--pool").code == code
    store("new/other", record_of(instance={"begin": "later"}))
    assert "differ in begin" in cli("compare", new.parent, "--baseline", base.parent, "--pool").err


@pytest.mark.parametrize(("pace", "code"), [(10, 0), (15, 1)])
def test_a_pooled_sample_keeps_its_pace(cli, store, pace, code):
    for number in range(5):
        for side, record in (("base", paced(1, 15)), ("new", paced(1.5, pace))):
            record.cells[0].samples.pop(0)  # the quickest, and without a pace
            folder = store(f"{side}/{number}", record).parent
    assert cli("compare", folder, "--baseline", folder.with_name("base"), "--pool").code == code


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return [row[:-1] for row in csv.reader(file)]


def test_runs_stand_in_adjacent_columns_after_what_differs_between_them(cli, store, tmp_path):
    def run(column, time, revenue, cpu, gap):
        config = {"price_column": column, "price_options": {"column": column}}
        record = {"machines": {"a": make_machine(cpu=cpu)}, "options": {"gap": gap, "repeats": 7}}
        return record_of(time, {"config": config}, record, revenue=revenue)

    store("runs/a", run("Germany", 4.0, 100, "chip", 0.02))
    runs = store("runs/b", run("France", 1.0, 90, "other chip", 0)).parent
    outcome = cli("compare", runs, "--out", tmp_path / "out")
    assert outcome.out.startswith("The runs a and b differ in machine, price column, gap.\n")
    assert "price column,Germany,France" in (tmp_path / "out/tables/differences.csv").read_text("utf-8")
    assert "a: unit on prices (Germany). b: unit on prices (France)." in outcome.out
    assert rows_of(tmp_path / "out/tables/time.csv") == [
        ["Problem", "Steps", "Solver", "a", "b", "Ratio", "Ratio: note"],
        ["", "96", "dpsp", "4.0", "1.0", "0.25", "other machine"],
    ]
    assert rows_of(tmp_path / "out/tables/revenue.csv")[1][3:] == ["100.0", "90.0", "0.9"]
    assert (tmp_path / "out/figures/time-by-run.pdf").exists() and (tmp_path / "out/report.html").exists()
    assert "report would be lost" in cli("compare", runs, "--out", runs / "a").err


def test_runs_with_nothing_in_common_stand_apart(cli, store):
    store("runs/plant", record_of())
    outcome = cli("compare", store("runs/fleet", make_record([system_cell()], problem="system")).parent)
    assert all(words in outcome.out for words in ("solvers in plant", "solvers in fleet", "Cost"))


def test_fleets_stay_short(cli, store, gate):
    assert len(cli("compare", store("a", fleet_record()), store("b", fleet_record())).out.splitlines()) < 50
    record = make_record([make_cell(unit=str(number), times=around(1)) for number in range(100)])
    assert "Not listed: 100 cells that passed." in gate(record, record).out


def test_a_valuation_beside_the_runs_is_passed_over(cli, store):
    runs = store("runs/one", record_of()).parent
    (runs / "value").mkdir()
    (runs / "value" / "value.json").write_text("{}", encoding="utf-8")
    outcome = cli("compare", runs)
    assert (outcome.code, outcome.err) == (0, "")
    assert "a valuation is no benchmark run" in cli("compare", runs / "value").err


def test_no_runs_is_bad_input(cli, tmp_path):
    assert cli("compare", tmp_path).code == 2
    assert cli("compare", tmp_path / "absent", "--baseline", tmp_path).code == 2
