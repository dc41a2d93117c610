import json
import sys

import polars as pl
import pytest

import ucbench
from tests.helpers import ROOT
from tests.valuation.problems import reference
from ucbench.solvers.answer import Answer
from ucbench.solvers.solution import judge
from ucbench.valuation import backtesting, judging
from ucbench.valuation.rolling import loop


def facts(cli, *arguments):
    outcome = cli("backtest", "unit.toml", "--json", *arguments)
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


def test_it_prints_what_was_earned_and_writes_a_schedule_that_check_passes(cli, desk):
    setting = ("--set", "unit.p_max_mw=300")
    found = facts(cli, *setting, "--schedule", "s.csv", "--plot", "lost.svg")
    solved = json.loads(cli("solve", "unit.toml", *setting, "--json").out)
    checked = json.loads(cli("check", "unit.toml", "s.csv", *setting, "--json").out)
    assert found["status"] == "feasible" and found["perfect_foresight_eur"] == solved["revenue_eur"]
    assert found["revenue_eur"] == pytest.approx(checked["revenue_eur"]) and found["share"] < 1
    assert "Only the optimum" in (desk.folder / "lost.svg").read_text()
    text = cli("backtest", "unit.toml", *setting).out
    assert f"{found['revenue_eur']:,.2f}" in text and f"{100 * found['share']:.2f} %" in text


def test_a_forecast_is_matched_by_time_and_need_not_have_the_first_period(cli, desk):
    finer = [price for price in desk.prices[24:] + [0] * 9 for _ in range(2)]
    desk.write("forecast.csv", {"wrong": [0] * len(finer), "right": finer}, "2024-01-02", minutes=30)
    from_file = facts(cli, "--forecast", "forecast.csv", "--forecast-column", "right")["revenue_eur"]
    assert from_file == facts(cli, "--forecast", "perfect")["revenue_eur"] > facts(cli)["revenue_eur"]


def test_the_prices_column_is_not_asked_of_a_forecast_that_lacks_it(cli, desk):
    desk.write("forecast.csv", {"expected": desk.prices})
    found = facts(cli, "--forecast", "forecast.csv", "--column", "price_eur")
    assert found["revenue_eur"] == facts(cli, "--forecast", "perfect")["revenue_eur"]
    assert 'forecast.csv: the forecast is read from "expected"' in found["notices"]


def test_a_forecast_in_memory_is_matched_by_time_too():
    table = ucbench.solve(reference(9)).frame().select("time", "price_eur_per_mwh")
    perfect = ucbench.backtest(reference(8), "perfect")
    assert ucbench.backtest(reference(8), table[96:]).revenue_eur == perfect.revenue_eur
    with pytest.raises(ucbench.InputError, match="must cover 2017-01-02 00:00"):
        ucbench.backtest(reference(8), table[97:])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--forecast", "yesterday"), "none of last-day, last-week, perfect"),
        (("--forecast", "short.csv"), 'short.csv, column "price_eur_per_mwh": it covers'),
        (("--forecast", "dollars.csv"), "in USD, not EUR"),
        (("--forecast", "short.csv", "--schedule", "new/../short.csv"), "one of the inputs"),
        (("--forecast-column", "a"), "needs --forecast FILE"),
        (("--schedule", "prices.csv"), "one of the inputs"),
        (("--look-ahead", "soon"), "--look-ahead: 'soon' is no duration"),
        (("--solver", "dsps"), "unknown solver"),
    ],
)
def test_bad_input_gets_a_message(cli, desk, arguments, message):
    desk.write("short.csv", {"price_eur_per_mwh": desk.prices[:-1]})
    desk.write("dollars.csv", {"price_usd_per_mwh": desk.prices})
    outcome = cli("backtest", "unit.toml", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err


def test_a_problem_without_a_schedule_is_a_finding(cli, desk):
    clash = "window=[{must_run = true, p_max_mw = 0}]"
    outcome = cli("backtest", "unit.toml", "--set", clash, "--json", "--schedule", "s.csv")
    assert outcome.code == 1 and json.loads(outcome.out)["status"] == "infeasible"
    assert not (desk.folder / "s.csv").exists()


@pytest.mark.parametrize("command", [("backtest",), ("value", "--simulate", 2)])
def test_a_system_is_refused_as_one(cli, command):
    outcome = cli(*command, ROOT / "configs" / "system" / "island.toml")
    assert outcome.code == 2 and "is a system" in outcome.err


def test_the_accounts_add_up_to_what_was_earned(cli, desk):
    found = facts(cli, "--accounts", "days.csv", "--by", "day", "--schedule", "s.xlsx")
    days = pl.read_csv("days.csv")
    assert days.height == 6 and days["margin_eur"].sum() == pytest.approx(found["revenue_eur"])
    assert pl.read_excel("s.xlsx").height == 144


def test_the_time_limit_holds_for_the_optimum_and_the_backtest_goes_on_without_one(cli, desk, monkeypatch):
    def stopped(problem, time_limit, **_):
        assert time_limit == 7
        return ucbench.Solution(
            problem=problem, solver="dpsp", status=ucbench.Status.TIME_LIMIT, reason="late"
        )

    earned = facts(cli)["revenue_eur"]
    monkeypatch.setattr(backtesting, "solve", stopped)
    outcome = cli("backtest", "unit.toml", "--time-limit", 7, "--plot", "lost.png")
    assert outcome.code == 0 and f"{earned:,.2f}" in outcome.out and "none was found: late" in outcome.out
    assert "lost.png was not written" in outcome.err


@pytest.mark.parametrize(("status", "code"), [("memory_limit", 1), ("time_limit", 0)])
def test_only_the_users_own_limit_excuses_a_missing_schedule(cli, desk, monkeypatch, status, code):
    monkeypatch.setattr(loop, "find", lambda _: lambda *_: Answer(ucbench.Status(status)))
    assert cli("backtest", "unit.toml", "--time-limit", 7).code == code


def test_the_optimum_is_never_below_what_the_backtest_earned(monkeypatch):
    def idle(problem, **_):
        off = ucbench.solve(problem.with_prices(-99)).schedule
        return judge(problem, "dpsp", Answer(ucbench.Status.WITHIN_GAP, off, bound_eur=1e9))

    for module in (backtesting, judging):
        monkeypatch.setattr(module, "solve", idle)
    result, worth = ucbench.backtest(reference(4)), ucbench.value(reference(4), simulate=2)
    assert result.revenue_eur > 0 and (result.share, worth.share, result.bound_eur) == (1, 1, 1e9)


def test_a_users_solver_that_fails_is_reported_with_its_window(cli, desk, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (desk.folder / "third_day.py").write_text(
        "import ucbench\n"
        "def solve(problem):\n"
        "    assert problem.begin.day < 3, 'tired'\n"
        "    return ucbench.solve(problem).schedule\n"
    )
    outcome = cli("backtest", "unit.toml", "--solver", "third_day:solve")
    assert outcome.code == 1 and "the window from 2024-01-03T00:00+00:00" in outcome.err
    assert "tired" in outcome.err


@pytest.mark.parametrize("every", ["1d", "5h"])
def test_the_example_solver_takes_over_any_state(every, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    result = ucbench.backtest(reference(21), every=every, solver="examples.threshold:solve")
    assert result.status == "feasible" and 0.5 < result.share < 1, result.reason
