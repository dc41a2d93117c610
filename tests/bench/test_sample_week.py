import ucbench
from tests.helpers import make_problem
from ucbench.bench.sample_week import sample_week


def test_the_week_with_the_most_starts_is_a_valid_schedule_of_its_own():
    prices = [50] * 240 + ([50] * 12 + [-50] * 12) * 7 + [-50] * 100
    week = sample_week(make_problem(prices), gap=0, time_limit_s=10)
    verdict = ucbench.validate(week.problem, week.schedule)
    assert (week.problem.steps, week.whole_steps) == (168, len(prices))
    assert verdict.valid and sum(verdict.accounts.starts.values()) == 6


def test_a_short_horizon_is_shown_whole_and_an_infeasible_one_not_at_all():
    assert sample_week(make_problem([50] * 5), gap=0, time_limit_s=10).problem.steps == 5
    assert sample_week(make_problem([50] * 5, must_run=True, p_max_mw=0), gap=0, time_limit_s=10) is None
