"""`ucbench check` on schedules as users save them."""

import io
import json

import numpy as np
import polars as pl
import pytest
import xlsxwriter

import ucbench
from tests.helpers import ROOT
from ucbench.cli.output_files import write_schedule
from ucbench.inputs.schedule_file import read_schedule

STEPS = [("off", 0), ("starting", 50), ("on", 150.5), ("on", 100), ("stopping", 40), ("off", 0)]
# A quarter of an hour at each of the prices 0 to 5, of which fuel takes 20.
REVENUE = sum((price - 20) * power / 4 for price, (_, power) in enumerate(STEPS))


@pytest.fixture
def check(cli, study):
    def run(content, *options, **changes):
        unit = {"top": "steps = 6", "start": "power_mw = [50]", "rest": "[stop]\npower_mw = [40]"}
        return cli("check", study.config(**unit | changes), study.write("schedule.csv", content), *options)

    return run


def table(header="time,state,power_mw", row="2024-01-01T{clock}+01:00,{state},{power}", steps=STEPS, order=1):
    rows = [
        row.format(clock=f"{at // 4:02}:{at % 4 * 15:02}", state=state, power=power, upper=state.upper())
        for at, (state, power) in enumerate(steps)
    ]
    return "\n".join([header, *rows[::order], ""])


FORMS = {
    "plain": table(),
    "newest first": table(order=-1),
    "UTF-16": table().replace("\n", "\r\n").encode("utf-16"),
    "German": table("Zeit;Zustand;Leistung [MW]", "01/01/2024 {clock};{upper};{power}").replace(".", ","),
    "three decimals": table("time;state;mw", "2024-01-01 {clock};{state};{power:.3f}").replace(".", ","),
    "kW": table("time\tstate\tPower (kW)", "2024-01-01 {clock}\t{state}\t{power:.1f}e3"),
    "no states": table("time,output", "2024-01-01 {clock},{power}"),
    "empty states": table(row="2024-01-01 {clock},,{power}"),
    "no times": table("state,power_mw", "{state},{power}"),
    "no header": table("", "2024-01-01 {clock},{state},{power}"),
    "more columns": table("time,p_max_mw,P (MW),status,price", "2024-01-01 {clock},200,{power},{state},9"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_revenue(check, form):
    outcome = check(FORMS[form], "--json")
    assert outcome.code == 0, outcome.err
    assert json.loads(outcome.out)["revenue_eur"] == pytest.approx(REVENUE)


def test_a_workbook_with_a_sheet_of_notes(check):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet("Notes").write("A1", "Made for Monday")
        frame = pl.read_csv(table(row="2024-01-01 {clock}:00,{state},{power}").encode(), try_parse_dates=True)
        frame.write_excel(book, "Plan")
    assert json.loads(check(content.getvalue(), "--json").out)["revenue_eur"] == pytest.approx(REVENUE)


@pytest.mark.parametrize("date", ["02/01/2024", "01/02/2024"])
def test_the_problem_settles_day_and_month(check, study, date):
    study.series("prices.csv", range(96), begin="2024-02-01T00:00+01:00")
    assert check(table(row=date + " {clock},{state},{power}")).code == 0


def test_a_breach_is_a_finding_with_its_time_and_rule(check):
    outcome = check(table(), unit="min_up_h = 1")
    assert outcome.code == 1
    assert "2024-01-01T01:00+01:00 (step 4): minimum up time" in outcome.out
    assert "Revenue" not in outcome.out
    answer = json.loads(check(table(), "--json", unit="min_up_h = 1").out)
    assert (answer["valid"], answer["revenue_eur"], answer["violations"][0]["step"]) == (False, None, 4)


def test_the_tolerance(check):
    rounded = table().replace(",100", ",99.99")
    outcome = check(rounded)
    assert (outcome.code, "valid with --tolerance-mw 0.1" in outcome.err) == (1, True)
    assert [check(rounded, "--tolerance-mw", tolerance).code for tolerance in (0.02, "nan")] == [0, 2]


def test_a_shorter_schedule_is_named_or_refused(check):
    outcome = check(table(steps=STEPS[:4]))
    assert (outcome.code, "ends after 4 of 6 steps" in outcome.err) == (0, True)
    assert check(table(steps=STEPS[:4]), "--steps", 6).code == 2


def test_other_prices_in_the_schedule_are_named(check):
    outcome = check(table("time,state,power_mw,price_eur_per_mwh", "2024-01-01 {clock},{state},{power},9"))
    assert "its prices are not those of" in outcome.err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table().replace("2024", "2023"), "line 2: the time is 2023-01-01"),
        (table().replace("2024-01-01T00:30+01:00,on,150.5\n", ""), "line 4: the time is 2024-01-01"),
        ("time,mw\n2024-01-01 00:00,0\n2024-01-01 01:00,0\n", "set step_minutes = 60"),
        (table(steps=[*STEPS, ("off", 0)]), "the schedule has 7 steps, and the horizon has 6"),
        (table().replace("stopping", "stoping"), 'line 6: "stoping" is not a state'),
        (table().replace("150.5", ""), "line 4: no power"),
        (table().replace("150.5", "lots"), 'line 4: "lots" is not a number'),
        (table("time,a,b", "2024-01-01 {clock},{power},1"), "pick it with --power-column"),
        ("", "empty"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_file_that_does_not_fit_is_bad_input(check, content, message):
    outcome = check(content)
    assert (outcome.code, outcome.out) == (2, "")
    assert "schedule.csv" in outcome.err and message in outcome.err


def test_the_power_column_can_be_picked(check):
    assert check(table("time,a,b", "2024-01-01 {clock},1,{power}"), "--power-column", "B").code == 0


def test_states_are_not_guessed(check):
    powers = "power_mw\n0\n50\n150\n150\n150\n120\n"
    assert "may be off, or running at 0 MW" in check(powers, swap=("p_min_mw = 100", "p_min_mw = 0")).err
    assert "may be on, or stopping" in check(powers, rest="[stop]\npower_mw = [120]\ncost_eur = 1").err


def test_zero_and_one_serve_as_states_without_trajectories(check):
    content = "status,power_mw\n0,0\n1,150\n"
    assert (check(content, start="", rest="").code, check(content).code) == (0, 2)


def test_the_year_comes_back_through_both_clock_changes(cli, tmp_path):
    config, path = ROOT / "configs/ccgt.toml", tmp_path / "year.csv"
    solved = json.loads(cli("solve", config, "--json", "--schedule", path).out)
    pl.read_csv(path).with_columns(pl.col("time").str.head(16)).write_csv(path)
    checked = json.loads(cli("check", config, path, "--json").out)
    assert (checked["revenue_eur"], checked["notices"]) == (
        pytest.approx(solved["revenue_eur"], abs=0.005),
        [],
    )


def test_states_worked_out_from_the_power_are_the_solvers(tmp_path):
    path, inferred = tmp_path / "schedule.csv", 0
    for config in sorted((ROOT / "tests/data/cases").glob("*/unit.toml")):
        solution = ucbench.solve(problem := ucbench.load(config))
        if solution.schedule is None:
            continue
        write_schedule(problem, solution.schedule, path)
        pl.read_csv(path, infer_schema=False).drop("state").write_csv(path)
        try:
            _, schedule, _ = read_schedule(path, problem, column=None, tolerance_mw=1e-6, may_end_early=False)
        except ucbench.InputError as error:
            assert "add a column named state" in str(error)
        else:
            assert np.array_equal(schedule.state, solution.schedule.state), config
            inferred += 1
    assert inferred >= 45
