"""A hint for an unknown key names what was meant, or nothing."""

import pytest

from tests.inputs.series.files import FAULTS, on_hours, plant
from ucbench import InputError, load, solve
from ucbench.inputs.config.document.hints import advice_on_key
from ucbench.inputs.config.document.schema import keys_in


def test_a_minimum_typed_as_a_cap():
    with pytest.raises(InputError, match=r"min_energy_mwh: unknown key; a least amount is a \[\[minimum\]\]"):
        load(FAULTS / "hint-names-opposite" / "unit.toml")


def test_following_that_hint_makes_the_unit_run():
    problem = on_hours(plant(costs={"fuel_eur_per_mwh": 40}, minimum=[{"energy_mwh": 200}]), "2024-01-08", 4)
    assert solve(problem, gap=0).accounts.energy_mwh == pytest.approx(200)


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("cap.fuel_min_mwh", "a least amount is a [[minimum]]"),
        ("cap.hours_min", "a least amount is a [[minimum]]"),
        ("cap.max_starts", "did you mean starts?"),
        ("cap.fuel_gj", "did you mean fuel_mwh? It is in mwh, not in gj: convert the value"),
        ("cap.fuel_eur", "the keys here are"),
        ("cap.nox_t", "the keys here are"),
        ("cap.heat_mwh", "the keys here are"),
        ("costs.heat_eur_per_mwh", "what delivered heat earns is price_eur_per_mwh under [chp]"),
        ("costs.water_eur_per_mwh", "the keys here are"),
        ("costs.nox_eur_per_t", "the keys here are"),
        ("costs.start_eur", "such a cost is cost_eur under [[start]]"),
        ("costs.fule_eur_per_mwh", "did you mean fuel_eur_per_mwh?"),
        ("costs.fuel_price", "did you mean fuel_eur_per_mwh?"),
        ("costs.co2_price", "did you mean co2_eur_per_t?"),
        ("unit.pmax_mw", "did you mean p_max_mw?"),
        ("unit.min_uptime_h", "did you mean min_up_h?"),
        ("unit.q_max_mw", "the keys here are"),
        ("unit.min_load_mw", "the keys here are"),
        ("limits.heat_max_mw", "the keys here are"),
        ("start.min_cost_eur", "the keys here are"),
        ("cap.hours_max", "did you mean hours?"),
        ("minimum.min_hours", "did you mean hours?"),
        ("minimum.max_fuel_mwh", "a greatest amount is a [[cap]]"),
        ("minimum.starts", "a minimum sums only"),
        ("unit.min_energy_mwh", "a least amount is a [[minimum]]"),
        ("unit.max_starts", "a greatest amount is a [[cap]]"),
        ("costs.om_eur_per_mwh", "variable O&M is vom_eur_per_mwh"),
        ("costs.co2_eur_per_mwh", "the keys here are"),
        ("chp.heat_to_power", "power_to_heat is its inverse"),
        ("reserve.price_eur_per_mw", "did you mean price_eur_per_mw_h? It is in eur per mw h, not in"),
        ("time_zone", "did you mean timezone?"),
        ("price", "did you mean prices?"),
        ("district_heat", "district heat is a [chp] table"),
    ],
)
def test_hints(key, hint):
    *table, name = key.split(".")
    assert advice_on_key(name, keys_in(tuple(table))).startswith(hint)
