"""A hint for an unknown key names what was meant, or nothing."""

import pytest

from tests.inputs.series.files import FAULTS
from ucbench import InputError, load
from ucbench.inputs.config.document.hints import advice_on_key
from ucbench.inputs.config.document.schema import keys_in


def test_a_minimum_typed_as_a_cap():
    with pytest.raises(InputError, match=r"min_energy_mwh: unknown key; a least amount is a \[\[minimum\]\]"):
        load(FAULTS / "hint-names-opposite" / "unit.toml")


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("cap.fuel_min_mwh", "a least amount is a [[minimum]]"),
        ("cap.hours_min", "a least amount is a [[minimum]]"),
        ("cap.max_starts", "did you mean starts?"),
        ("cap.fuel_gj", "did you mean fuel_mwh? It is in mwh, not in gj: convert the value"),
        ("cap.fuel_eur", "did you mean fuel_mwh? It is in mwh, not in eur, which is another quantity"),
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
        ("district_heat", "district heat is a [chp] table"),
    ],
)
def test_hints(key, hint):
    *table, name = key.split(".")
    assert advice_on_key(name, keys_in(tuple(table))).startswith(hint)
