"""The horizon, series and windows of a config, and the data files behind them."""

import numpy as np
import pytest

import ucbench
from ucbench.inputs.load import Loader
from ucbench.model.problem import compact

OWN_PRICES = 'prices = "prices.csv"'


def window(first, end, setting="must_run = true"):
    return "\n".join(["[[window]]", f"from = {first}" * bool(first), f"to = {end}" * bool(end), setting, ""])


@pytest.mark.parametrize(
    ("top", "prices"),
    [
        ("begin = 2024-01-01T01:00:00\nsteps = 3", [4, 5, 6]),
        ("begin = 2024-01-01T01:00\nsteps = 1", [4]),
        ('begin = "2024-01-01 01:00"\nsteps = 1', [4]),
        ("begin = 2024-01-01\nsteps = 1", [0]),
        ("begin = 2024-01-01T00:00:00Z\nsteps = 1", [4]),
        ('timezone = "UTC"\nbegin = 2024-01-01T00:00:00\nsteps = 1', [4]),
        ("begin = 2024-01-01T23:30:00", [94, 95]),
        ("step_minutes = 60\nsteps = 2", [1.5, 5.5]),
        ("step_minutes = 60\nbegin = 2024-01-01T00:15:00\nsteps = 1", [2.5]),
        ("step_minutes = 5\nbegin = 2024-01-01T00:10:00\nsteps = 5", [0, 1, 1, 1, 2]),
        ("step_minutes = 20\nsteps = 3", [0.25, 1.5, 2.75]),
    ],
)
def test_the_horizon(study, top, prices):
    assert study.load(top=top).price_eur_per_mwh.tolist() == prices


def test_prices_that_fill_no_step_are_named(study):
    problem = study.load(top="step_minutes = 60\nbegin = 2024-01-01T22:30:00")
    assert problem.steps == 1
    assert "the last 30 minutes" in problem.origin.notices[0]


def test_arguments_outrank_the_config(study):
    other = study.series("other.csv", [7.5] * 9)
    problem = ucbench.load(study.config(top="steps = 2"), prices=other, steps=5)
    assert (problem.price_eur_per_mwh.tolist(), problem.origin.prices_name) == ([7.5] * 5, "other")
    with pytest.raises(ucbench.InputError, match=r"97 steps is longer than the data: .*prices.csv has 96"):
        ucbench.load(study.config(), steps=97)


@pytest.mark.parametrize("steps", [0, -1, 2.5, "many"])
def test_impossible_steps(study, steps):
    with pytest.raises(ucbench.InputError, match="steps must be a whole number"):
        ucbench.load(study.config(), steps=steps)


def test_the_price_column(study):
    study.series("prices.csv", ["1.5,2.5"] * 4, header="north,south")
    config = study.config(top='price_column = "south"')
    assert ucbench.load(config).price_eur_per_mwh[0] == 2.5
    assert ucbench.load(config, column="north").price_eur_per_mwh[0] == 1.5
    other = ucbench.load(config, study.series("other.csv", [7.5] * 4))
    assert other.price_eur_per_mwh[0] == 7.5
    assert "price_column: it does not fit" in other.origin.notices[0]


def test_a_table_says_how_to_read_the_prices(study):
    study.write("list.txt", "1.5\n2.5\n")
    table = 'prices = { file = "list.txt", start = 2024-06-01T00:00:00, step_minutes = 30 }'
    problem = study.load(swap=(OWN_PRICES, table))
    assert problem.time_at(1).isoformat() == "2024-06-01T00:30:00+02:00"


def test_what_never_changes_takes_no_memory(study):
    study.series("gas.csv", [12.5] * 24, minutes=60)
    problem = study.load(
        costs='co2_eur_per_t = { file = "gas.csv" }',
        rest=window("", "") + window("2024-01-01T03:00:00", "", "p_max_mw = 500"),
    )
    arrays = {name: value for name, value in vars(problem).items() if isinstance(value, np.ndarray)}
    assert [name for name, value in arrays.items() if len(compact(value)) > 1] == ["price_eur_per_mwh"]
    assert not any(value.flags.writeable for value in arrays.values())
    assert problem.must_run.all()


@pytest.mark.parametrize("key", ["fuel_eur_per_mwh", "co2_eur_per_t", "markup_eur_per_mwh", "om_eur_per_h"])
def test_any_price_may_be_a_series(study, key):
    study.series("cost.csv", [3.5, 4.5], minutes=720)
    line = f'{key} = {{ file = "cost.csv" }}'
    problem = study.load(swap=("fuel_eur_per_mwh = 10", line)) if "fuel" in key else study.load(costs=line)
    assert getattr(problem, key).tolist() == [3.5] * 48 + [4.5] * 48
    assert set(problem.origin.hashes) == {"config", "prices", f"costs.{key}"}


def test_the_tightest_limit_wins_also_within_a_step(study):
    study.series("high.csv", [300, 150, 180, 180, 300, 300], minutes=30, header="mw")
    study.series("low.csv", [0, 0, 120, 0, 0, 0], minutes=30, header="mw")
    limits = '[limits]\np_max_mw = { file = "high.csv" }\np_min_mw = { file = "low.csv" }\n'
    windows = window("", "2024-01-01T02:00:00", "p_max_mw = 170\np_min_mw = 110")
    problem = study.load(top="step_minutes = 60\nsteps = 3", rest=limits + windows)
    assert (problem.p_max_mw.tolist(), problem.p_min_mw.tolist()) == ([150, 170, 200], [110, 120, 100])


def test_faults_of_a_series_name_its_key_and_its_file(study):
    study.series("late.csv", [150, 150], begin="2024-01-01T06:00+01:00", header="mw")
    message = study.refusal(rest='[limits]\np_max_mw = { file = "late.csv" }')
    assert "line 12: limits.p_max_mw" in message and "late.csv: the series begins" in message
    study.series("below.csv", [150, -1], header="mw")
    assert "it is -1 at 2024-01-01T00:15" in study.refusal(rest='[limits]\np_max_mw = { file = "below.csv" }')


@pytest.mark.parametrize(
    ("first", "end", "steps"),
    [
        ("2024-01-01T00:15:00", "2024-01-01T00:45:00", [1, 2]),
        ("2024-01-01T00:14:00", "2024-01-01T00:46:00", [0, 1, 2, 3]),
        ("2024-01-01T00:20:00", "2024-01-01T00:21:00", [1]),
        ("", "2024-01-01T00:15:00", [0]),
        ("2024-01-01T23:45:00", "", [95]),
        ("2023-01-01", "2024-01-01", []),
    ],
)
def test_a_window_covers_the_steps_that_it_overlaps(study, first, end, steps):
    problem = study.load(rest=window(first, end))
    assert np.flatnonzero(problem.must_run).tolist() == steps
    assert any("has no effect" in notice for notice in problem.origin.notices) == (not steps)


@pytest.mark.parametrize(
    ("day", "offset", "hours", "cause"),
    [
        ("2024-03-31", "+01:00", [1, 2], "does not exist"),
        ("2024-10-27", "+02:00", [1, 2, 3, 4], "comes twice"),
    ],
)
def test_times_around_a_clock_change(study, day, offset, hours, cause):
    study.series("prices.csv", range(9), minutes=60, begin=f"{day}T00:00{offset}")
    problem = study.load(rest=window(f"{day}T01:00:00", f"{day}T04:00:00"))
    assert np.flatnonzero(problem.must_run).tolist() == hours
    message = study.refusal(rest=window(f"{day}T02:30:00", ""))
    assert cause in message and f"write {day}T02:30:00{offset} or" in message


def test_a_horizon_may_begin_in_the_repeated_hour(study):
    study.series("prices.csv", range(9), minutes=60, begin="2024-10-27T00:00+02:00")
    problem = study.load(top="begin = 2024-10-27T02:00:00+01:00")
    assert (problem.price_eur_per_mwh[0], problem.time_at(1).isoformat()) == (3, "2024-10-27T03:00:00+01:00")


def test_a_loader_reads_a_file_once_and_keeps_configs_apart(study):
    loader = Loader()
    derated = loader.load(study.config(rest=window("", "2024-01-01T01:00:00", "p_max_mw = 120")))
    (study.folder / "prices.csv").unlink()
    plain = loader.load(study.write("deeper/unit.toml", study.text(swap=("prices.csv", "../prices.csv"))))
    assert plain.price_eur_per_mwh is derated.price_eur_per_mwh
    assert (derated.p_max_mw[0], plain.p_max_mw[0]) == (120, 200)
