"""A problem, however it was made, is solved as a config with its values is, or refused by a field's name."""

import copy
import math
import pickle
import re
from dataclasses import fields, is_dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from ucbench import InputError, State
from ucbench.model.caps import Cap
from ucbench.model.reserves import Reserve
from ucbench.model.unit import Initial, PiecewiseCurve, PolynomialCurve, Start, Stop
from ucbench.solvers.registry import DEFAULT_SOLVERS

PRICES = [50.0, 10, 50]
PLAIN = make_problem(PRICES)
FULL = replace(
    make_problem(
        PRICES,
        make_unit(
            starts=(Start(power_mw=(50,), heat_mw=(120,), limit_mw=150), Start(after_steps=4)),
            stop=Stop(power_mw=(40,), heat_mw=(90,), limit_mw=150),
        ),
        Initial(state=State.ON, power_mw=100),
    ),
    start_cost_eur=(1, [1, 2, 3]),
    reserves=[Reserve(name="up", direction="up", max_mw=10, block_h=1, price_eur_per_mw_h=5)],
    caps=[Cap(sum="starts", limit=3, during=(0, 2))],
)
SERIES = [name for name, value in vars(PLAIN).items() if isinstance(value, np.ndarray)]


def leaves(value, path=()):
    """The path to every single value and series, through dataclasses and tuples."""
    if is_dataclass(value):
        for each in fields(value):
            if each.name not in ("origin", "linearisation") and each.name[0] != "_":
                yield from leaves(getattr(value, each.name), (*path, each.name))
    elif isinstance(value, tuple) and value:
        for index, each in enumerate(value):
            yield from leaves(each, (*path, index))
    else:
        yield path


def changed(value, path, new):
    if not path:
        return new
    if isinstance(key := path[0], int):
        return (*value[:key], changed(value[key], path[1:], new), *value[key + 1 :])
    return replace(value, **{key: changed(getattr(value, key), path[1:], new)})


def name_of(path):
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)[1:]


@pytest.mark.parametrize("wrong", [math.nan, -math.inf, {"a": 1}, [[1, 2]], 1j, object()])
def test_every_field_refuses_what_it_cannot_hold(wrong):
    bent = changed(FULL, ("unit", "curve"), PiecewiseCurve(((100, 200), (200, 400))))
    for problem in (FULL, bent):
        for path in leaves(problem):
            with pytest.raises(InputError, match=re.escape(name_of(path))):
                changed(problem, path, wrong)


@pytest.mark.parametrize("name", SERIES)
@pytest.mark.parametrize(
    "wrong",
    [
        [1, math.nan, 1],
        [1, None, 1],
        ["1", "1", "1"],
        np.ones((3, 1)),
        np.ma.array([1, 1, 1], mask=[0, 1, 0]),
        pd.Series([1, None, 1], dtype="Float64"),
        pl.Series([1, None, 1]),
        pd.Series([1, 1, 1], pd.date_range("2024-01-01", periods=3, freq="h")[::-1]),
        pd.date_range("2024-01-01", periods=3),
        [],
    ],
    ids=lambda each: type(each).__name__,
)
def test_a_series_with_a_flaw_is_refused(name, wrong):
    with pytest.raises(InputError, match=name):
        replace(PLAIN, **{name: wrong})


@pytest.mark.parametrize(
    ("path", "wrong", "cause"),
    [
        (("om_eur_per_h",), [1, 2], "has 2 values, and the problem.s price_eur_per_mwh has 3"),
        (("price_eur_per_mwh",), [1, math.inf, 1], "inf at step 1"),
        (("price_eur_per_mwh",), 50, "one or more values"),
        (("p_max_mw",), [200, -1, 200], "-1 at step 1, and must be 0 or more"),
        (("heat_factor",), -1, "0 or more"),
        (("must_run",), [0, 2, 0], "true or false"),
        (("begin",), datetime(2024, 1, 1), "no time zone"),
        (("timezone",), "Mars/Olympus", "Europe/Vienna"),
        (("step_minutes",), 0, "or more"),
        (("start_cost_eur",), [1], "1 series, for 2"),
        (("unit", "p_min_mw"), 201, "above unit.p_max_mw"),
        (("unit", "ramp_up_mw"), -1, "0 or more"),
        (("unit", "min_up_steps"), 0, "1 or more"),
        (("unit", "min_up_steps"), 1.5, "whole"),
        (("unit", "min_down_steps"), math.inf, "whole"),
        (("unit", "starts"), (), "empty"),
        (("unit", "starts"), (Start(after_steps=4), Start()), "hottest first"),
        (("unit", "stop", "heat_mw"), (1, 2), "2 values"),
        (("unit", "stop", "power_mw"), (-1,), "0 or more"),
        (("unit", "curve"), PolynomialCurve(0, 2, -0.1), "0 or more"),
        (("unit", "curve"), PiecewiseCurve(((200, 400), (100, 200))), "must rise"),
        (("unit", "curve"), PiecewiseCurve(((100, 200), (190, 400))), "span 100 to 190"),
        (("initial", "power_mw"), 201, "outside the band"),
        (("initial", "start"), 2, "1 or less"),
        (("initial",), Initial(state=State.STARTING, steps=2), "has 1 steps"),
        (("reserves", 0, "block_h"), 5, "divide 24 h"),
        (("reserves", 0, "block_h"), 1.5, "whole steps"),
        (("reserves", 0, "direction"), "sideways", "up, down, both"),
        (("reserves",), FULL.reserves * 2, "earlier product"),
        (("caps", 0, "per"), "quarter", "year"),
        (("caps", 0, "during"), (2, 1), "first step"),
    ],
)
def test_a_value_out_of_range_or_order_is_refused(path, wrong, cause):
    with pytest.raises(InputError, match=f"{re.escape(name_of(path))}.*{cause}"):
        changed(FULL, path, wrong)


def test_a_quadratic_curve_needs_heat_that_costs_money():
    with pytest.raises(InputError, match=r"fuel_eur_per_mwh.* -1 a MWh at step 1"):
        make_problem(PRICES, make_unit(curve=PolynomialCurve(0, 1, 0.01)), fuel_eur_per_mwh=[1, -1, 1])


@pytest.mark.parametrize("solver", DEFAULT_SOLVERS)
def test_series_in_any_form_are_solved_alike(solver):
    times = pd.date_range("2024-01-01", periods=3, freq="h", tz="UTC")
    forms = (
        pd.Series(PRICES, times),
        pd.Series(PRICES, [7, 8, 9]),
        pl.Series(PRICES),
        [50, 10, 50],
        np.array(PRICES, np.float32),
        np.repeat(PRICES, 2)[::2],
    )
    for form in forms:
        problem = replace(PLAIN, price_eur_per_mwh=form, fuel_eur_per_mwh=15, must_run=False)
        assert ucbench.solve(problem, solver, gap=0).revenue_eur == pytest.approx(2 * 200 * 20)


@pytest.mark.parametrize("solver", DEFAULT_SOLVERS)
@pytest.mark.parametrize(
    "change", [{"p_max_mw": 380}, {"p_max_mw": 460}, {"p_min_mw": 150}, {"p_min_mw": 200}]
)
def test_a_changed_band_earns_what_a_config_with_it_earns(solver, change):
    config, window = (
        ROOT / "configs" / "ccgt.toml",
        {"window.0.p_max_mw": 440, "window.0.to": "2017-01-02T12:00"},
    )
    problem = ucbench.load(config, steps=192, overrides=window)
    written = ucbench.load(config, steps=192, overrides=window | {f"unit.{k}": v for k, v in change.items()})
    replaced = replace(problem, unit=replace(problem.unit, **change))
    before, due, found = (
        ucbench.solve(each, solver, gap=0).revenue_eur for each in (problem, written, replaced)
    )
    assert found == pytest.approx(due, abs=0.005)
    assert abs(found - before) > 1


def test_the_band_follows_the_unit_through_cuts_and_copies():
    problem = replace(PLAIN, p_max_mw=[math.inf, 250, 150], p_min_mw=0)
    for each in (problem.head(3), copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))):
        assert each.p_max_mw.tolist() == [200, 200, 150]
        wider = replace(each, unit=replace(each.unit, p_min_mw=50, p_max_mw=300))
        assert (wider.p_min_mw.tolist(), wider.p_max_mw.tolist()) == ([50] * 3, [300, 250, 150])


def test_a_callers_array_is_neither_kept_nor_locked():
    prices = np.array(PRICES)
    view = prices.view()
    view.setflags(write=False)
    problems = [replace(PLAIN, price_eur_per_mwh=prices), PLAIN.with_prices(prices), PLAIN.with_prices(view)]
    prices[0] = math.nan
    for problem in problems:
        assert problem.price_eur_per_mwh.tolist() == PRICES
        assert not problem.price_eur_per_mwh.flags.writeable


def test_with_prices_checks_them_and_forgets_the_file():
    problem = ucbench.load(ROOT / "configs" / "ccgt.toml", steps=4)
    other = problem.with_prices([1, 2, 3, 4])
    assert (other.origin.prices_path, "prices" in other.origin.hashes) == ("", False)
    for wrong in ([1, 2, 3], [1, 2, 3, math.nan]):
        with pytest.raises(InputError, match="price_eur_per_mwh"):
            problem.with_prices(wrong)


def test_what_is_prepared_serves_other_prices_and_nothing_else():
    problem = make_problem(PRICES)
    kept = problem.prepared("key", object)
    assert problem.with_prices(1).prepared("key", object) is kept
    for other in (replace(problem), problem.head(3), copy.copy(problem), ucbench.Problem(**vars(problem))):
        assert other.prepared("key", object) is not kept


def test_a_program_that_knows_only_the_required_series_can_change_the_horizon():
    optional = ("heat_factor", "vom_eur_per_mwh", "stop_cost_eur")
    longer = replace(
        PLAIN, **{name: np.tile(getattr(PLAIN, name), 2) for name in SERIES if name not in optional}
    )
    assert ucbench.solve(longer).revenue_eur == 4 * 200 * 30


def test_a_cut_takes_every_series_and_the_caps_steps_along():
    rest = FULL.cut(1, 3, Initial())
    assert (rest.start_cost_eur[1].tolist(), len(rest.reserves[0].price_eur_per_mw_h)) == ([2, 3], 2)
    assert [(each.first, each.end) for each in rest.cap_periods] == [(0, 1)]
    assert not FULL.cut(2, 3, Initial()).cap_periods


@pytest.mark.parametrize(
    "tight",
    [
        {"ramp_up_mw": 10},
        {"ramp_down_mw": 10},
        {"starts": (Start(limit_mw=100),)},
        {"stop": Stop(limit_mw=100)},
        {"ramp_up_mw": 10, "ramp_down_mw": 10},
    ],
)
def test_without_ramps_lifts_each_ramp_and_limit(tight):
    problem = make_problem([50, -20, 50, 50, -999], make_unit(min_down_steps=3, **tight))
    free = 3 * 200 * 30 - 100 * 40
    assert ucbench.solve(problem).revenue_eur < free
    assert ucbench.solve(problem.without_ramps()).revenue_eur == pytest.approx(free)


def test_offers_are_limited_above_what_markets_have():
    def products(lot_mw, fcr_block_h):
        sizes = {("both", 20): fcr_block_h, ("up", 40): 4, ("down", 40): 4, ("up", 100): 4, ("down", 100): 4}
        return [
            Reserve(
                name=f"{side} {mw}",
                direction=side,
                max_mw=mw,
                lot_mw=lot_mw,
                block_h=hours,
                price_eur_per_mw_h=1,
            )
            for (side, mw), hours in sizes.items()
        ]

    assert len(replace(PLAIN, reserves=products(1, 4)).reserves) == 5
    with pytest.raises(InputError, match=f"{201 * 1401**2:,} offers, above the limit"):
        replace(PLAIN, reserves=products(0.1, 4))
    with pytest.raises(InputError, match="417,501 offers in blocks that overlap"):
        replace(PLAIN, reserves=products(1, 3))


def test_a_cut_begins_later_and_a_cap_counts_only_its_own_steps():
    rest = replace(PLAIN, caps=[Cap(sum="hours", limit=1, during=(2, 9))]).cut(1, 3, Initial())
    assert rest.begin == PLAIN.time_at(1)
    assert [(each.first, each.end) for each in rest.cap_periods] == [(1, 2)]


def test_a_price_factor_scales_the_prices():
    assert PLAIN.with_price_factor(1.5).price_eur_per_mwh.tolist() == [75, 15, 75]


def test_round_off_costs_no_lot():
    assert replace(FULL.reserves[0], max_mw=0.3, lot_mw=0.1).lots == 3


def test_a_curve_that_is_given_outranks_the_configs_tangent():
    problem, curve = ucbench.load(ROOT / "configs" / "ccgt.toml", steps=4), PolynomialCurve(0, 2)
    assert replace(problem, unit=replace(problem.unit, curve=curve, p_max_mw=400)).unit.curve == curve


def test_caps_are_limited_in_their_periods():
    days = make_problem([50] * 4001, step_minutes=1440)
    with pytest.raises(InputError, match="caps have 20,005 periods"):
        replace(days, caps=[Cap(sum="hours", limit=8, per="day")] * 5)
