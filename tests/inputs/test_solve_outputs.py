"""What `solve` and `check` show of a data sheet's curve, of reserves and of caps."""

import json
from dataclasses import replace
from datetime import UTC, datetime

import polars as pl
import pytest

import ucbench
from tests.helpers import make_problem
from ucbench.cli.output_files import write_schedule
from ucbench.cli.summary.curve import curve_lines
from ucbench.report.plots.schedule_plot import schedule_figure

LINEAR = "alpha_mw = 0\nbeta = 2"
RESERVE = """[[reserve]]
name = {}
direction = "{}"
max_mw = 20
lot_mw = 2.5
block_h = 4
price_eur_per_mw_h = {}
"""
# Up pays more than power in the blocks whose mean price is below 60, and down costs nothing at full load.
TWO_PRODUCTS = RESERVE.format('"aFRR up"', "up", 40) + RESERVE.format("'=Süd, 2'", "down", 1)


@pytest.mark.parametrize(
    ("fuel", "description", "efficiencies", "costs"),
    [
        (
            "efficiency = [[100, 0.4], [150, 0.4], [200, 0.5]]",
            "3 points of efficiency, not convex",
            (0.4, 0.5),
            (26, 6),
        ),
        (
            "heat_rate_kj_per_kwh = 7200\nfactor = 1.1",
            "constant heat_rate_kj_per_kwh; its heat is then multiplied by 1.1",
            (0.5, 0.5),
            (23, 23),
        ),
        (
            "alpha_mw = 225\nbeta = 1\ngamma_per_mw = 0.01",
            "tangent of the quadratic at 150 MW",
            (0.25, 0.25),
            (41, 41),
        ),
        (
            'curve = "quadratic"\nalpha_mw = 0\nbeta = 1\ngamma_per_mw = 0.01',
            "quadratic",
            (0.5, 1 / 3),
            (31, 51),
        ),
    ],
)
def test_the_summary_says_which_curve_was_used(cli, study, fuel, description, efficiencies, costs):
    arguments = "solve", study.config(swap=(LINEAR, fuel), costs="vom_eur_per_mwh = 1"), "--solver", "cdp"
    curve, text = json.loads(cli(*arguments, "--json").out)["curve"], cli(*arguments).out
    assert description in curve["description"] and description in text
    for load, efficiency, cost in zip(("minimum_load", "full_load"), efficiencies, costs, strict=True):
        assert curve[load]["efficiency"] == pytest.approx(efficiency)
        assert curve[load]["marginal_cost_eur_per_mwh"] == pytest.approx(cost)
        assert f"efficiency {100 * efficiency:.1f} %, marginal cost {cost:.2f} EUR/MWh" in text


def test_a_curve_of_costs_has_no_efficiency(study):
    problem = study.load()
    lines = curve_lines(replace(problem, origin=replace(problem.origin, heat_is_money=True)))
    assert lines[2] == ("", "full load, 200 MW: marginal cost 20.00 EUR/MWh")


def test_set_changes_the_problem_of_solve_and_check(cli, study):
    config, table = study.config(), study.folder / "schedule.csv"
    answer = json.loads(cli("solve", config, "--set", "unit.p_max_mw=400", "--schedule", table, "--json").out)
    assert (answer["revenue_eur"], answer["overrides"]) == (100 * sum(range(76)), {"unit.p_max_mw": 400})
    assert cli("check", config, table, "--set", "unit.p_max_mw=400").code == 0
    assert "power band" in cli("check", config, table).out


@pytest.fixture
def offered(cli, study):
    config, table = study.config(rest=TWO_PRODUCTS), study.folder / "schedule.csv"
    return config, table, json.loads(cli("solve", config, "--schedule", table, "--json").out)


def test_offers_go_through_the_schedule_file_and_back(cli, offered):
    config, table, solved = offered
    frame = pl.read_csv(table)
    assert frame.columns[6:8] == ["reserve_aFRR up_mw", "reserve_aFRR up_eur_per_mw_h"]
    assert solved["accounts"]["reserves_eur"]["aFRR up"] == 40 * frame["reserve_aFRR up_mw"].sum() / 4 > 0
    checked = cli("check", config, table, "--json")
    assert (json.loads(checked.out)["accounts"], checked.err.count(str(table))) == (solved["accounts"], 0)
    assert "EUR (aFRR up)" in cli("check", config, table).out


def test_offers_as_a_spreadsheet_saves_them(cli, offered):
    config, table, solved = offered
    frame = pl.read_csv(table).rename({"reserve_aFRR up_mw": "Reserve AFRR up MW"})
    frame.with_columns(pl.col("Reserve AFRR up MW").replace(0, None)).write_csv(
        table, separator=";", decimal_comma=True
    )
    assert json.loads(cli("check", config, table, "--json").out)["revenue_eur"] == solved["revenue_eur"]


def test_check_says_when_it_reads_no_offers(cli, offered):
    config, table, solved = offered
    pl.read_csv(table).rename({"reserve_aFRR up_mw": "reserve_other_mw"}).write_csv(table)
    outcome = cli("check", config, table, "--json")
    assert "none of that reserve is offered" in outcome.err and "no such [[reserve]]" in outcome.err
    assert (
        json.loads(outcome.out)["revenue_eur"]
        == solved["revenue_eur"] - solved["accounts"]["reserves_eur"]["aFRR up"]
    )


@pytest.mark.parametrize(
    ("cell", "code", "message"), [("1", 1, "reserve lot"), ("lots", 2, "is not a number of MW")]
)
def test_check_finds_a_wrong_offer(cli, offered, cell, code, message):
    config, table, _ = offered
    frame = pl.read_csv(table, infer_schema=False)
    frame[50, "reserve_aFRR up_mw"] = cell
    frame.write_csv(table)
    outcome = cli("check", config, table)
    assert outcome.code == code and message in outcome.out + outcome.err


def test_the_plot_draws_the_offers_around_the_power(study):
    problem = study.load(rest=TWO_PRODUCTS)
    power = schedule_figure(problem, ucbench.solve(problem).schedule, "").axes[1]
    assert {"Reserve up", "Reserve down"} <= {each.get_label() for each in power.collections}


def test_caps_show_what_is_allowed_and_used_and_their_price(cli, study):
    # The best 8.25 hours at full load have the prices 63 to 95, and 50 MWh more would fetch 62.
    config = study.config(rest='[[cap]]\nper = "day"\nenergy_mwh = 1675\nstarts = 5')
    caps = {each["sum"]: each for each in json.loads(cli("solve", config, "--gap", 0, "--json").out)["caps"]}
    assert (caps["starts"]["allowed"], caps["starts"]["used"], caps["starts"]["price_eur"]) == (5, 1, 0)
    assert (caps["energy_mwh"]["period"], caps["energy_mwh"]["used"]) == ("2024-01-01", pytest.approx(1675))
    assert caps["energy_mwh"]["price_eur"] == pytest.approx(42, abs=0.01)
    rows = [line.split() for line in cli("solve", config, "--gap", 0).out.splitlines()]
    assert ["energy_mwh", "2024-01-01", "1,675.00", "1,675.00", "42.00", "EUR/MWh"] in rows


def test_of_many_periods_the_text_shows_the_tightest(cli, study):
    study.series("prices.csv", [0] + [50] * 19, minutes=1440, header="price_eur_per_mwh")
    text = cli("solve", study.config(rest='[[cap]]\nper = "day"\nhours = 24')).out
    assert (
        "and 7 more" in text
        and "2024-01-14" in text.split("Allowed")[1]
        and "2024-01-01 " not in text.split("Allowed")[1]
    )


def test_no_flag_is_shown_as_taking_a_value(cli):
    assert "--version" in cli("--help").out
    assert "bool" not in (cli("--help").out + cli("solve", "--help").out).lower()


def test_a_schedule_file_has_the_clock_of_zoneinfo_where_the_tables_of_zones_differ(tmp_path):
    problem = replace(
        make_problem([50, 50]), begin=datetime(2026, 12, 1, tzinfo=UTC), timezone="America/Vancouver"
    )
    write_schedule(problem, ucbench.solve(problem).schedule, tmp_path / "schedule.csv")
    times = [line.split(",")[0] for line in (tmp_path / "schedule.csv").read_text().splitlines()[1:]]
    assert times == [problem.time_at(step).isoformat() for step in range(2)]
