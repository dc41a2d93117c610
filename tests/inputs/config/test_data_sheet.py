"""A data sheet's curves and costs, reserves and caps, from their keys to the problem's fields."""

import dataclasses

import pytest

import ucbench
from tests.helpers import ROOT
from ucbench.inputs.config.files import input_files
from ucbench.inputs.load import Loader
from ucbench.model.caps import Cap

CURVE = "alpha_mw = 0\nbeta = 2"
RESERVE = '[[reserve]]\nname = "up"\ndirection = "up"\nmax_mw = 20\nprice_eur_per_mw_h = 5\n'


def fuel(lines):
    return {"swap": (CURVE, lines)}


@pytest.mark.parametrize(
    ("lines", "points"),
    [
        ("efficiency = 0.5", [(0, 0), (200, 400)]),
        ("heat_rate_kj_per_kwh = 7200", [(0, 0), (200, 400)]),
        ("heat_rate_btu_per_kwh = 6824.283266", [(0, 0), (200, 400)]),
        ("efficiency = [[100, 0.4], [150, 0.4], [200, 0.5]]", [(100, 250), (150, 375), (200, 400)]),
        ("heat_rate_kj_per_kwh = [[100, 9000], [200, 7200]]", [(100, 250), (200, 400)]),
        (
            'curve = "piecewise"\npoints = [[100, 200], [150, 350], [200, 400]]',
            [(100, 200), (150, 350), (200, 400)],
        ),
    ],
)
def test_a_curve_keeps_its_points_convex_or_not(study, lines, points):
    problem = study.load(**fuel(lines))
    assert list(problem.unit.curve.points) == [pytest.approx(point) for point in points]
    assert problem.origin.config["fuel"]["curve"] == "piecewise"


def test_costs_as_series_with_a_scale(study):
    study.series("two.csv", [2, 4], minutes=720, header="value")
    series = '{ file = "two.csv", scale = %g }'
    problem = study.load(
        swap=('"prices.csv"', '{ file = "prices.csv", scale = 2 }'),
        fuel=f"factor = {series % 0.4}",
        costs=f"vom_eur_per_mwh = {series % 3}",
        start=f"cost_eur = 70\nfuel_mwh = 9\n[[start]]\nafter_h = 5\ncost_eur = {series % 100}",
        rest=f"[stop]\ncost_eur = {series % 10}\n[limits]\np_max_mw = {series % 50}",
    )
    assert problem.price_eur_per_mwh[:3].tolist() == [0, 2, 4]
    series = (problem.heat_factor, problem.vom_eur_per_mwh, *problem.start_cost_eur, problem.stop_cost_eur)
    assert [each[47:49].tolist() for each in series] == [[0.8, 1.6], [6, 12], [0, 0], [200, 400], [20, 40]]
    assert problem.p_max_mw[47:49].tolist() == [100, 200]
    assert [(start.cost_eur, start.fuel_mwh) for start in problem.unit.starts] == [(70, 9), (0, 0)]
    assert {"start[2].cost_eur", "stop.cost_eur", "fuel.factor"} < set(problem.origin.hashes)


def test_a_negative_fuel_price_is_refused_for_a_quadratic_curve_alone(study):
    negative = study.text(swap=("= 10\n", "= -10\n"))
    bent = negative.replace(CURVE, "efficiency = [[100, 0.5], [150, 0.55], [200, 0.5]]")
    assert ucbench.load(study.write("unit.toml", bent)).fuel_eur_per_mwh[0] == -10
    with pytest.raises(ucbench.InputError, match=r"line 11: costs\.fuel_eur_per_mwh: heat costs -10"):
        ucbench.load(
            study.write(
                "unit.toml", negative.replace(CURVE, f'{CURVE}\ncurve = "quadratic"\ngamma_per_mw = 1e-3')
            )
        )


def test_reserves_and_caps(study):
    caps = '[[cap]]\nper = "day"\nhours = 5\nstarts = 2\n[[cap]]\nenergy_mwh = 900'
    problem = study.load(rest=f"{RESERVE}lot_mw = 5\nblock_h = 4\n{caps}")
    (reserve,) = problem.reserves
    assert (reserve.name, reserve.direction, reserve.lots, reserve.block_h) == ("up", "up", 4, 4)
    assert reserve.price_eur_per_mw_h.tolist() == [5] * 96
    assert problem.caps == (
        Cap(sum="starts", limit=2, per="day"),
        Cap(sum="hours", limit=5, per="day"),
        Cap(sum="energy_mwh", limit=900),
    )


def test_a_changed_unit_is_what_the_config_would_give(study):
    config = study.config(
        fuel="gamma_per_mw = 0.001", rest="[[window]]\nto = 2024-01-01T01:00:00\np_max_mw = 150"
    )
    problem = ucbench.load(config)
    changed = dataclasses.replace(problem, unit=dataclasses.replace(problem.unit, p_min_mw=50, p_max_mw=300))
    typed = ucbench.load(config, overrides={"unit.p_min_mw": 50, "unit.p_max_mw": 300})
    assert changed.unit == typed.unit and changed.unit.curve != problem.unit.curve
    assert (changed.p_max_mw[3:5].tolist(), changed.p_min_mw[0]) == ([150, 300], 50)


def test_a_window_leaves_a_limit_alone_that_other_configs_share(study):
    study.series("available.csv", [200, 180], minutes=720, header="available_mw")
    loader, config = Loader(), study.config(rest='[limits]\np_max_mw = { file = "available.csv" }')
    derated = loader.load(config, overrides={"window.0": {"to": "2024-01-01T01:00", "p_max_mw": 120}})
    assert (derated.p_max_mw[0], derated.p_max_mw[-1], loader.load(config).p_max_mw[0]) == (120, 180, 200)


def test_a_synthetic_series_beside_market_prices_is_called_so(study):
    study.series("gas.csv", [10] * 96, header="synthetic_eur_per_mwh")
    (notice,) = study.load(swap=("= 10\n", '= { file = "gas.csv" }\n')).origin.notices
    assert "line 9: costs.fuel_eur_per_mwh: this series is synthetic" in notice


def test_keys_that_older_records_lack_are_none_unless_given():
    """`compare` would else take a config with a changed comment for another input."""
    config = ucbench.load(ROOT / "configs/ccgt.toml", steps=1).origin.config
    added = [config[name] for name in ("reserve", "cap", "price_options")]
    added += [config["fuel"]["factor"], config["costs"]["vom_eur_per_mwh"], config["start"][0]["fuel_mwh"]]
    assert added == [None] * 6 and config["fuel"]["curve"] == "linear"


def test_a_pattern_names_one_series_and_all_its_files_count_as_inputs(study):
    first = study.series("gas/a.csv", [10] * 12, minutes=60, header="eur_per_mwh")
    second = study.series(
        "gas/b.csv", [30] * 12, minutes=60, begin="2024-01-01T12:00+01:00", header="eur_per_mwh"
    )
    problem = study.load(swap=("= 10\n", '= { file = "gas/*.csv" }\n'))
    assert problem.fuel_eur_per_mwh[47:49].tolist() == [10, 30]
    assert set(input_files(problem.origin)) == {
        first,
        second,
        study.folder / "prices.csv",
        study.folder / "unit.toml",
    }


@pytest.mark.parametrize(
    ("of_prices", "price_scale", "of_gas", "gas_scale", "currency", "notice"),
    [
        ("EUR", None, "USD", None, "EUR", "it is in USD and the problem in EUR"),
        ("GBP", None, "EUR", None, "GBP", "add scale = RATE to its table, in GBP per EUR"),
        ("EUR", None, "USD", 0.9, "EUR", None),
        ("GBP", None, "GBP", None, "GBP", None),
        ("GBP", 1.2, "EUR", None, "EUR", None),
        ("GBP", 1.2, "USD", 0.9, "GBP", 'if this converts them to euros, add unit = "EUR/MWh"'),
    ],
)
def test_currencies(study, of_prices, price_scale, of_gas, gas_scale, currency, notice):
    study.series("prices.csv", range(96), header=f"price {of_prices}/MWh")
    study.series("gas.csv", [10] * 96, header=f"gas {of_gas}/MWh")
    gas = {"file": "gas.csv", "scale": gas_scale}
    origin = ucbench.load(
        study.config(), overrides={"prices.scale": price_scale, "costs.fuel_eur_per_mwh": gas}
    ).origin
    own = [each for each in origin.notices if "unit.toml" in each or price_scale]
    assert (origin.currency, [notice in each for each in own]) == (currency, [True] if notice else [])


FAULTS = [
    (fuel(""), "line 5: fuel: it gives no curve; add efficiency"),
    (fuel("efficiency = 0"), "line 6: fuel.efficiency: 0 must be above 0"),
    (fuel("efficiency = 1e-300"), "gives a heat above the limit"),
    (fuel("efficiency = [0.5, 0.6]"), "fuel.efficiency[1]: must be a pair [power, value], not 0.5"),
    (fuel('efficiency = "55 %"'), 'must be a number, not "55 %"; write efficiency = 0.55'),
    (fuel("efficiency = 55 %"), "write efficiency = 0.55"),
    (fuel("efficiency = [[0.5, 0.4], [1, 0.5]]"), "they span 0.5 to 1 MW, and the band is 100 to 200 MW"),
    (
        fuel("efficiency = 0.5\nheat_rate_kj_per_kwh = 7200"),
        "line 7: fuel.heat_rate_kj_per_kwh: efficiency gives",
    ),
    ({"fuel": "factor = -1"}, "line 8: fuel.factor: must be at least 0"),
    (
        {"fuel": 'factor = { file = "prices.csv", column = "price_eur_per_mwh", unit = 1, scale = -1 }'},
        "it is -1 at 2024-01-01T00:15+01:00, and must be 0",
    ),
    ({"costs": 'vom_eur_per_mwh = { file = "prices.csv", scale = 1e12 }'}, "must be below 1e+12 in size"),
    ({"start": "fuel_mwh = -5"}, "line 11: start[1].fuel_mwh: must be at least 0"),
    ({"rest": "[stop]\nfuel_mwh = 5"}, "stop.fuel_mwh: unknown key here; it belongs under [[start]]"),
    ({"rest": RESERVE * 2}, 'line 17: reserve[2].name: "up" names an earlier reserve too'),
    ({"rest": RESERVE.replace('n = "up"', 'n = "Up"')}, 'write "up"'),
    ({"rest": RESERVE + "block_h = 5"}, "line 16: reserve[1].block_h: 5 h does not divide a day"),
    ({"rest": RESERVE + "block_h = 0"}, "0 h does not divide a day"),
    ({"rest": RESERVE + "block_h = 0.1"}, "0.1 h is no whole number of steps, which last 15 minutes"),
    ({"rest": RESERVE + "lot_mw = 0"}, "reserve[1].lot_mw: must be at least 0.001"),
    ({"rest": RESERVE + "lot_mw = 0.001"}, "line 14: reserve[1].max_mw: it holds 20,000 lots"),
    (
        {"rest": "".join(RESERVE.replace("up", way) + "lot_mw = 0.01\n" for way in ("up", "down", "both"))},
        "line 23: reserve[3]: with it the reserves allow 8,012,006,001 offers, above the limit",
    ),
    ({"rest": RESERVE * 17}, "reserve: its length of 17 is above the limit of 16"),
    ({"rest": "[reserve]"}, "under a line [[reserve]]"),
    ({"rest": '[[cap]]\nper = "year"'}, "line 11: cap[1]: it sets nothing"),
    ({"rest": '[[cap]]\nper = "yearly"\nstarts = 1'}, 'write "year"'),
    ({"rest": "[[cap]]\nstarts = -1"}, "line 12: cap[1].starts: must be at least 0"),
    (
        {"rest": "[[cap]]\nstarts = 1\nhours = 1\n" * 51},
        "cap[51]: with it more sums are capped than the limit",
    ),
]


@pytest.mark.parametrize(("changes", "message"), FAULTS, ids=[message[:40] for _, message in FAULTS])
def test_a_fault_has_its_place_and_cause(study, changes, message):
    refusal = study.refusal(**changes)
    assert refusal.startswith(str(study.folder / "unit.toml")) and message in refusal


def test_a_block_of_twenty_minutes_may_be_rounded(study):
    problem = study.load(top="step_minutes = 5", rest=RESERVE + "block_h = 0.3333333")
    assert problem.blocks(problem.reserves[0])[:3].tolist() == [0, 4, 8]
