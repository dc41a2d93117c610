"""Where windows lie, and which prices they are shown."""

from datetime import timedelta

import numpy as np
import pytest

from tests.helpers import make_problem
from tests.valuation.problems import in_vienna
from ucbench import InputError
from ucbench.valuation.rolling.forecasts import Forecast, Outlook, given_forecast
from ucbench.valuation.rolling.loop import Dispatcher


def windows(problem, every="1d", look_ahead="1d"):
    return Dispatcher.of(problem, every, look_ahead).windows


def seen(problem, forecast, index, look_ahead="1d", longer=0, every="1d"):
    """The prices of a window beyond its period."""
    window = windows(problem, every, look_ahead).part(index, index + 1)
    window.end[0] += longer
    outlook = Outlook(problem, window)
    forecast = Forecast(forecast) if isinstance(forecast, str) else forecast
    return forecast.power_prices(problem.price_eur_per_mwh, outlook)[outlook.ahead].tolist()


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 30, 23), (10, 26, 25)])
def test_days_follow_the_local_clock(month, day, hours):
    planned = windows(in_vienna([0] * 90, 2024, month, day, 18))
    assert (planned.known - planned.first).tolist()[:3] == [6, hours, 24]
    assert (planned.end - planned.known).tolist()[:2] == [hours, 24]
    assert planned.known[-1] == planned.end[-1] == 90


def test_the_hour_that_the_clocks_repeat_is_a_period_of_its_own():
    assert windows(in_vienna([0] * 6, 2024, 10, 27), "1h", 0).known.tolist() == [1, 2, 3, 4, 5, 6]
    assert windows(in_vienna([0] * 10, 2024, 10, 27), "4h", 0).known.tolist() == [5, 9, 10]


@pytest.mark.parametrize("span", ["2d", "48h", " 2880 MIN", 48, "48", np.int64(48), timedelta(days=2)])
def test_a_span_is_a_duration_or_a_number_of_steps(span):
    planned = windows(make_problem([0] * 120), span, span)
    assert (planned.known.tolist(), planned.end.tolist()) == ([48, 96, 120], [96, 120, 120])


@pytest.mark.parametrize("span", ["0", "0d", "-1d", "1.5d", "day", "90min", 2.0, True, timedelta(seconds=1)])
def test_a_period_that_is_none_is_refused(span):
    with pytest.raises(InputError, match="--every"):
        windows(make_problem([0] * 48), span)


def test_the_last_day_is_repeated_by_the_time_on_the_clock():
    problem = in_vienna(range(96), 2024, 3, 30)  # the second day lacks 02:00
    assert seen(problem, "last-day", 0) == [0, 1, *range(3, 24)]
    assert seen(problem, "last-day", 1, "2d") == [24, 25, 26, *range(26, 47)] * 2


def test_the_first_week_falls_back_on_the_last_day():
    problem = make_problem(range(24 * 10))
    assert seen(problem, "last-week", 5) == list(range(120, 144))
    assert seen(problem, "last-week", 6) == list(range(24))
    assert seen(problem, "last-week", 7, "2d") == list(range(24, 72))


def test_a_time_of_day_that_has_not_been_yet_takes_the_latest_price():
    assert seen(in_vienna(range(40), 2024, 1, 1, 20), "last-day", 0) == [3] * 20 + [0, 1, 2, 3]


def test_beyond_the_look_ahead_not_even_a_perfect_forecast_shows_anything():
    problem = make_problem(range(96))
    assert seen(problem, "perfect", 0, "2h", longer=3) == [24, 25, 2, 3, 4]
    assert seen(problem, given_forecast(-np.arange(96.0)), 0, "2h", longer=3) == [-24, -25, 2, 3, 4]
