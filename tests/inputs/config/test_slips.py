"""Each slip gets one notice and no refusal, its advice works, and a sound config gets none."""

import pytest
import tomli

import ucbench
from tests.helpers import ROOT
from ucbench.inputs.examples import EXAMPLES
from ucbench.inputs.load import Loader

PRICES = {"file": [40.0, 90.0] * 48, "start": "2024-01-01T00:00", "step_minutes": 15}
SOUND = tomli.loads((ROOT / "configs/ccgt.toml").read_text("utf-8")) | {"prices": PRICES}
RESERVE = {"name": "r", "direction": "up", "max_mw": 20, "lot_mw": 5, "price_eur_per_mw_h": 8}
MORNING = {"to": "2024-01-01T06:00"}


def notices(changes):
    return ucbench.load(SOUND, overrides=changes).origin.notices


def fuel(**keys):
    return {"fuel": keys}


def points(*values):
    return fuel(curve="piecewise", points=[list(each) for each in zip((180, 300, 420), values, strict=True)])


def reserve(**keys):
    return {"reserve.0": RESERVE | keys}


def cap(**keys):
    return {"cap.0": keys}


def series(*values, **keys):
    return {"file": [*values] * (96 // len(values)), **keys}


# The slip, what its notice says, and the config that following the advice gives.
SLIPS = [
    (fuel(alpha_mw=0, beta=1.1, gamma_per_mw=0.002) | {"unit.p_min_mw": 50}, "that is its tangent", {}),
    (
        fuel(alpha_mw=0, beta=0.5),
        "is 200 % efficient at 420 MW; if 0.5 is an efficiency",
        fuel(efficiency=0.5),
    ),
    (fuel(alpha_mw=0, beta=6545), "write heat_rate_kj_per_kwh = 6545", fuel(heat_rate_kj_per_kwh=6545)),
    (fuel(alpha_mw=0, beta=6.5), "write heat_rate_kj_per_kwh = 6500", {}),
    ({"fuel.alpha_mw": 115_000}, "fuel.alpha_mw: the unit is 0.3633 % efficient", {}),
    ({"fuel.gamma_per_mw": 0.22, "fuel.curve": "quadratic"}, "gamma_per_mw: the unit is 1.064 %", {}),
    (
        fuel(efficiency=55),
        "5,500 % efficient at 420 MW; if 55 is an efficiency in per cent, write efficiency = 0.55",
        {},
    ),
    (fuel(efficiency=1.8), "write efficiency = 0.555556", {}),
    (fuel(efficiency=0.055), "is 5.5 % efficient", {}),
    (fuel(efficiency=[[180, 0.52], [300, 55], [420, 0.58]]), "write efficiency = [..., [300, 0.55]]", {}),
    (fuel(efficiency=[[180, 0.0052], [420, 0.58]]), "0.52 % efficient at 180 MW", {}),
    (fuel(efficiency=6545), "write heat_rate_kj_per_kwh = 6545", {}),
    (fuel(heat_rate_kj_per_kwh=1560), "kcal/kWh, write heat_rate_kj_per_kwh = 6531.41", {}),
    (fuel(heat_rate_btu_per_kwh=6.2), "for MMBtu/MWh, use heat_rate_btu_per_kwh", {}),
    (points(0.52, 0.555, 0.585), "write efficiency = [..., [420, 0.585]]", {}),
    (points(1246, 1946, 2585), "is 16 % efficient", {}),
    ({"fuel.efficiency": 0.5}, "not used, since efficiency gives the curve", fuel(efficiency=0.5)),
    ({"fuel.factor": 102}, "write 1.02", {"fuel.factor": 1.02}),
    ({"fuel.factor": series(100, 104)}, "write scale = 0.01", {"fuel.factor": series(100, 104, scale=0.01)}),
    ({"fuel.factor": 0.55}, "it multiplies the heat by 0.55", {}),
    ({"limits.p_max_mw": series(0.9, 1.05)}, "not as shares", {}),
    ({"fuel.factor": 0.02}, "it is 1 for no change", {}),
    ({"fuel.taylor_at_mw": 0.7}, "outside the band", {"fuel.taylor_at_mw": 200}),
    (fuel(alpha_mw=0, beta=2, taylor_at_mw=200), "the curve is straight", {}),
    ({"costs.co2_t_per_mwh": None}, "co2_eur_per_t: it has no effect", {}),
    ({"costs.co2_t_per_mwh": 202}, "write 0.202", {}),
    ({"costs.co2_t_per_mwh": 56}, "write 0.2016", {}),
    ({"costs.co2_t_per_mwh": 0.000202}, "write 0.202", {}),
    ({"costs.co2_t_per_mwh": 0.9}, "of fuel, not of power", {"costs.co2_t_per_mwh": 0.41}),
    ({"costs.co2_eur_per_t": 0.08}, "write 80", {}),
    ({"costs.fuel_eur_per_mwh": 0.035}, "if this is per kWh, write 35", {"costs.fuel_eur_per_mwh": 0}),
    ({"costs.om_eur_per_h": 4e6}, "no run can pay", {}),
    ({"start.hot.cost_eur": -12000}, "write 12000", {}),
    ({"start.hot.fuel_mwh": 150_000}, "write 150", {"start.hot.fuel_mwh": 150}),
    ({"start.hot.heat_mw": [0.3, 0.4, 0.5]}, "the trajectory is", {"start.hot.heat_mw": [210, 310, 350]}),
    ({"start.hot.power_mw": [0.1, 0.3, 0.4]}, "multiply them by 420", {"start.hot.power_mw": [0, 1]}),
    ({"stop.power_mw": [120_000]}, "is cut to the unit's p_max_mw", {}),
    (
        {"stop": {"step_minutes": 60}},
        "no effect without power_mw",
        {"stop": {"step_minutes": 60, "power_mw": [0]}},
    ),
    ({"unit.min_down_h": 8}, 'the start "hot" is never used', {"unit.min_down_h": 7}),
    (
        {"start.warm.after_h": 3, "step_minutes": 240},
        "round up to steps of 240 minutes",
        {"step_minutes": 240},
    ),
    ({"start.hot.after_h": 4}, "write min_down_h = 4", {"start.hot.after_h": 4, "unit.min_down_h": 4}),
    ({"unit.min_up_h": 240}, "write 4", {"unit.min_up_h": 168}),
    ({"unit.ramp_up_mw_per_min": 180}, "write 3", {"unit.ramp_up_mw_per_min": 50}),
    ({"unit.ramp_up_mw_per_min": 0.01}, "write 4.2", {"unit.ramp_up_mw_per_min": 0.5}),
    ({"unit.p_min_mw": 0.4, "fuel": {"efficiency": 0.5}}, "write 168", {"unit.p_min_mw": 0}),
    ({"unit.p_max_mw": 420_000, "fuel": {"efficiency": 0.5}}, "divide them by 1000", {}),
    (
        {"limits.p_max_mw": series(400, 440)},
        "write p_max_mw = 440 under [unit]",
        {"limits.p_max_mw": series(400, 420)},
    ),
    ({"limits.p_max_mw": series(0, 1)}, "write scale = 420", {"limits.p_max_mw": series(0, 1, scale=420)}),
    (
        {"limits.p_max_mw": series(90, 100)},
        "write scale = 4.2",
        {"limits.p_max_mw": series(90, 100, scale=4.2)},
    ),
    ({"limits.p_max_mw": 400_000}, "write 400", {}),
    ({"limits.p_min_mw": 100}, "it has no effect", {"limits.p_min_mw": series(0, 200)}),
    ({"window.0": MORNING | {"p_min_mw": 500}}, "cannot be on", {}),
    ({"window.0": MORNING | {"p_max_mw": 0.5}}, "write 210", {"window.0": MORNING | {"p_max_mw": 100}}),
    (
        {"window.0": MORNING | {"must_run": False}},
        "write p_max_mw = 0",
        {"window.0": MORNING | {"p_max_mw": 0}},
    ),
    (
        {"window.0": MORNING | {"p_max_mw": 400}, "limits.p_max_mw": 300},
        "another window is tighter",
        {"window.0": MORNING | {"p_max_mw": 300}, "limits.p_max_mw": 400},
    ),
    (reserve(max_mw=0.05), "for that share write 21", reserve(max_mw=0)),
    (reserve(max_mw=22), "cut to 20 MW, in whole lots", reserve(max_mw=0.3, lot_mw=0.1)),
    (reserve(max_mw=150, direction="both"), "cut to 120 MW", reserve(max_mw=150)),
    (reserve(max_mw=300, lot_mw=300), "the band has room for 240 MW", {}),
    (reserve(price_eur_per_mw_h=-8), "no offer pays", reserve(price_eur_per_mw_h=series(-8, 8))),
    (reserve(price_eur_per_mw_h=70_000), "divide it by those hours", {}),
    (cap(co2_t=900) | {"costs.co2_t_per_mwh": 0, "costs.co2_eur_per_t": 0}, "emits nothing", cap(co2_t=900)),
    (cap(per="year", co2_t=4e8), "if this is kg, write 400000", cap(per="year", co2_t=4e5)),
    (cap(per="day", energy_mwh=5), "if this is GWh, write 5000", cap(per="year", energy_mwh=1000)),
    (cap(per="day", hours=1500), 'per = "year"', cap(per="year", hours=1500)),
    (cap(starts=50), "cannot exceed 4 in the horizon", cap(starts=0)),
    (cap(per="year", hours=0.2), "not as a share", {}),
    (cap(starts=2.5), "it allows 2 starts", {}),
    (
        {"cap": [{"per": "month", "starts": 60}, {"per": "year", "starts": 50}]},
        "cap[1].starts: it has no effect, since cap[2] allows only 50 per year",
        {"cap": [{"per": "month", "starts": 6}, {"per": "year", "starts": 50}]},
    ),
    ({"cap": [{"starts": 2}, {"starts": 2}]}, "cap[2].starts: it has no effect", {}),
]


@pytest.mark.parametrize(("slip", "notice", "mended"), SLIPS, ids=[each[1][:40] for each in SLIPS])
def test_a_slip_gets_one_notice(slip, notice, mended):
    found = notices(slip)
    assert [notice in each for each in found] == [True], found
    assert not mended or notices(mended) == ()


def test_a_cost_curve_at_a_fuel_price_of_one_has_no_efficiency():
    assert notices(points(6000, 9000, 13_000) | {"costs": {"fuel_eur_per_mwh": 1}}) == ()


def test_an_imported_config_is_known_by_the_heading_that_older_imports_have_too(study):
    heading = "# Converted from a.json, a case in the format of IEEE PES Power Grid Lib - Unit Commitment\n"
    text = study.text(swap=("beta = 2", "beta = 30"), unit="min_up_h = 200")
    typed, imported = (ucbench.load(study.write("unit.toml", each)).origin for each in (text, heading + text))
    assert (sum("unit.toml" in each for each in typed.notices), typed.heat_is_money) == (2, False)
    assert (sum("unit.toml" in each for each in imported.notices), imported.heat_is_money) == (0, True)


def test_one_slip_in_many_windows_is_not_repeated_for_each():
    found = notices({"window": [MORNING | {"p_max_mw": 500}] * 50})
    assert len(found) == 3 and found[-1].endswith("(and 47 more on this key)")


def test_the_examples_get_no_notice():
    loader, names = Loader(), [name for name in EXAMPLES if name.endswith(".toml") and "system" not in name]
    loaded = {(name, steps): loader.load(ROOT / name, steps=steps) for name in names for steps in (None, 4)}
    found = [key for key, each in loaded.items() if any(".toml" in notice for notice in each.origin.notices)]
    assert len(names) >= 7
    assert set(found) <= {("configs/heat.toml", 4)}  # an hour cannot take a year's gas


@pytest.mark.parametrize(
    ("folder", "notice"),
    [
        ("efficiency-as-beta", "line 9: fuel.beta: the unit is 200 % efficient"),
        ("co2-price-no-factor", "line 12: costs.co2_eur_per_t: it has no effect"),
        ("winter-capacity", "is cut to the unit's 100"),
        ("gamma-without-curve", None),
        ("part-load-efficiencies", None),
        ("rounded-heat-points", None),
    ],
)
def test_configs_as_users_wrote_them(folder, notice):
    found = ucbench.load(ROOT / "tests/data/slips" / folder / "unit.toml").origin.notices
    assert [notice in each for each in found if "unit.toml" in each] == [True] * bool(notice)


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("unit.max_up_h", "the model has no such setting"),
        ("unit.maximum_down_h", "the model has no such setting"),
        ("unit.ramp_dwn_mw_per_min", "did you mean ramp_down_mw_per_min?"),
        ("unit.max_ramp_up_mw_per_min", "did you mean ramp_up_mw_per_min?"),
        ("unit.p_min", "did you mean p_min_mw?"),
        ("unit.min_up_hours", "did you mean min_up_h?"),
        ("unit.min_up_min", "did you mean min_up_h? It is in h, not in min: convert the value"),
        ("unit.p_max_kw", "did you mean p_max_mw? It is in mw, not in kw: convert the value"),
        (
            "unit.ramp_up_mw_per_h",
            "did you mean ramp_up_mw_per_min? It is in mw per min, not in mw per h: convert the value",
        ),
        (
            "costs.co2_kg_per_mwh",
            "did you mean co2_t_per_mwh? It is in t per mwh, not in kg per mwh: convert the value",
        ),
        ("fuel.efficiency_percent", "did you mean efficiency? It is not in percent: convert the value"),
        ("reserve.0.min_mw", "the model has no such setting"),
    ],
)
def test_a_hint_never_points_to_the_opposite_or_hides_another_unit(key, hint):
    with pytest.raises(ucbench.InputError) as caught:
        notices(reserve() | {key: 2})
    assert str(caught.value).endswith(f"unknown key; {hint}")
