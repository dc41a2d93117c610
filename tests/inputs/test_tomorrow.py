"""A day's horizon, and going on from yesterday's schedule."""

import polars as pl
import pytest

import ucbench
from tests.helpers import ROOT
from ucbench.model.history import history_at

CCGT = ROOT / "configs/ccgt.toml"


@pytest.mark.parametrize(
    ("begin", "steps", "count"),
    [
        ("2017-03-26", "1d", 92),
        ("2017-10-29", "1d", 100),
        ("2017-10-29", "24h", 96),
        ("2017-03-20", "1w", 668),
        ("2017-01-01", "1y", 35040),
        ("2017-01-01", "96", 96),
    ],
)
def test_days_follow_the_local_clock(begin, steps, count):
    assert ucbench.load(CCGT, steps=steps, overrides={"begin": begin}).steps == count


def test_an_end_gives_the_horizon():
    assert ucbench.load(CCGT, overrides={"begin": "2017-03-01", "end": "2017-04-01"}).steps == 31 * 96 - 4
    assert ucbench.load(CCGT, steps=4, overrides={"end": "2017-04-01"}).steps == 4


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"end": "2017-01-02", "steps": 4}, "keep one"),
        ({"end": "2016-01-02"}, "a step or more after"),
        ({"end": "2017-01-02T00:10"}, "inside a step"),
        ({"end": "2019-01-01"}, "end: a horizon of 70080 steps is longer than the data"),
    ],
)
def test_an_end_that_cannot_hold(overrides, words):
    with pytest.raises(ucbench.InputError, match=words):
        ucbench.load(CCGT, overrides=overrides)


@pytest.mark.parametrize(("config", "ending"), [("ccgt", "csv"), ("modes", "xlsx")])
def test_each_day_needs_only_the_day_before(cli, tmp_path, config, ending):
    """The days together must be a valid schedule of the whole, and leave what that leaves."""
    config, begin = ROOT / f"configs/{config}.toml", {"begin": "2017-01-30"}
    caps = {"cap": [{"per": "month", "hours": 700, "used": {"hours": 100}}, {"per": "year", "starts": 50}]}
    settings = (
        "--set=begin=2017-01-30",
        '--set=cap=[{per="month",hours=700,used={hours=100}},{per="year",starts=50}]',
    )
    files = [tmp_path / f"{day}.{ending}" for day in range(3)]
    for day, path in enumerate(files):
        after = ("--after", files[day - 1]) if day else ()
        assert cli("solve", config, "--steps=1d", *settings, *after, "--schedule", path).code == 0
    read = pl.read_csv if ending == "csv" else pl.read_excel
    days = pl.concat([read(path).drop("before", strict=False) for path in files], how="vertical_relaxed")
    days.write_csv(whole := tmp_path / "whole.csv")

    tomorrow = ucbench.load(config, steps="1d", overrides=begin | caps, after=files[-1])
    expected = ucbench.load(config, steps="1d", overrides=begin | caps, after=whole)
    assert tomorrow.time_at(0).isoformat() == "2017-02-02T00:00:00+01:00"
    assert (tomorrow.initial, tomorrow.caps) == (expected.initial, expected.caps)
    assert tomorrow.caps[0].used == (days[192:]["state"] != "off").sum() / 4
    assert tomorrow.caps[1].used >= days["start"].replace("", None).count() > 0  # transitions may count too


def test_a_begin_inside_the_file_takes_it_up_there(cli, tmp_path):
    path = tmp_path / "week.csv"
    cli("solve", CCGT, "--steps=1w", "--schedule", path)
    week = ucbench.solve(ucbench.load(CCGT, steps="1w"))
    later = ucbench.load(CCGT, steps=8, overrides={"begin": "2017-01-03T12:00"}, after=path)
    assert later.initial == history_at(week.problem, week.schedule, 240)
    with pytest.raises(ucbench.InputError, match="it ends 2017-01-08T00:00"):
        ucbench.load(CCGT, overrides={"begin": "2017-01-09"}, after=path)


def test_a_file_that_breaks_a_rule_is_refused(cli, tmp_path):
    path = tmp_path / "day.csv"
    path.write_text("time,state,power_mw\n2017-01-01T00:00,on,300\n2017-01-01T00:15,on,300\n")
    done = cli("solve", CCGT, "--after", path)
    assert (done.code, "[initial]" in done.err) == (2, True)
    assert (
        cli("solve", CCGT, "--after", path, "--steps=4", "--set=initial={state='on',power_mw=300}").code == 0
    )
