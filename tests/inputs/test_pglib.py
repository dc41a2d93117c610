"""`ucbench import-pglib`, on made-up units and on the published fleets."""

import json
import random

import numpy as np
import pulp
import pytest

import ucbench
from tests.helpers import REAL, ROOT, needs_real_data
from ucbench.inputs.load import Loader
from ucbench.inputs.pglib.configs import convert_case

YEAR = ROOT / "prices/synthetic-2017.csv"
FLEETS = {"rts_gmlc_2020-01-27": 73, "ca_2014-09-01_reserves_0": 610, "ferc_2015-01-01_lw": 934}
UNIT = {
    "must_run": 0,
    "power_output_minimum": 40,
    "power_output_maximum": 100,
    "ramp_up_limit": 30,
    "ramp_down_limit": 24,
    "ramp_startup_limit": 90,
    "ramp_shutdown_limit": 50,
    "time_up_minimum": 3,
    "time_down_minimum": 2,
    "unit_on_t0": 1,
    "power_output_t0": 80,
    "time_up_t0": 1,
    "time_down_t0": 0,
    "startup": [{"lag": 2, "cost": 100}, {"lag": 5, "cost": 400}],
    "piecewise_production": [{"mw": 40, "cost": 1200}, {"mw": 70, "cost": 1950}, {"mw": 100, "cost": 3000}],
}


def entries(first, *pairs):
    return [{first: value, "cost": cost} for value, cost in pairs]


@pytest.fixture
def imported(cli, study):
    def run(units, *options):
        text = units if isinstance(units, str) else json.dumps({"thermal_generators": units})
        return cli("import-pglib", study.write("case.json", text), "--out", study.folder / "fleet", *options)

    return run


def source_optimum(unit, prices):
    """The format's own formulation for one unit that sells at hourly prices, on the raw fields."""
    model, hours = pulp.LpProblem(sense=pulp.LpMaximize), range(len(prices))
    low, high = unit["power_output_minimum"], unit["power_output_maximum"]
    points, kinds, was_on = unit["piecewise_production"], unit["startup"], unit["unit_on_t0"]

    def variables(name, kind="Binary"):
        return [model.add_variable(f"{name}_{hour}", 0, 1, kind) for hour in hours]

    on, start, stop = variables("on"), variables("start"), variables("stop")
    shares = [variables(f"share{at}", "Continuous") for at in range(len(points))]
    chosen = [variables(f"kind{at}") for at in range(len(kinds))]
    profit, above_before, on_before = 0, was_on * (unit["power_output_t0"] - low), was_on
    for t in hours:
        above = pulp.lpSum(
            (point["mw"] - low) * share[t] for point, share in zip(points, shares, strict=True)
        )
        profit += prices[t] * (above + low * on[t])
        profit -= pulp.lpSum(
            each["cost"] * x[t] for each, x in zip(points + kinds, shares + chosen, strict=True)
        )
        model += pulp.lpSum(share[t] for share in shares) == on[t]
        model += pulp.lpSum(kind[t] for kind in chosen) == start[t]
        model += on[t] - on_before == start[t] - stop[t]
        model += on[t] >= max(unit["must_run"], was_on * (t < unit["time_up_minimum"] - unit["time_up_t0"]))
        model += on[t] <= int(was_on or t >= unit["time_down_minimum"] - unit["time_down_t0"])
        model += pulp.lpSum(start[max(0, t + 1 - unit["time_up_minimum"]) : t + 1]) <= on[t]
        model += pulp.lpSum(stop[max(0, t + 1 - unit["time_down_minimum"]) : t + 1]) <= 1 - on[t]
        model += above - above_before <= unit["ramp_up_limit"]
        model += above_before - above <= unit["ramp_down_limit"]
        model += above + max(high - unit["ramp_startup_limit"], 0) * start[t] <= (high - low) * on[t]
        model += (
            above_before + max(high - unit["ramp_shutdown_limit"], 0) * stop[t] <= (high - low) * on_before
        )
        for kind, own, colder in zip(chosen, kinds, kinds[1:], strict=False):
            if t + 1 >= colder["lag"]:
                model += kind[t] <= pulp.lpSum(stop[t - ago] for ago in range(own["lag"], colder["lag"]))
            elif t + unit["time_down_t0"] >= colder["lag"]:
                model += kind[t] == 0
        above_before, on_before = above, on[t]
    model.setObjective(profit)
    assert model.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1)) == pulp.LpStatusOptimal
    return pulp.value(profit)


def assert_means_the_same(study, config, unit, seed):
    """Prices swing around the unit's cost, so that it starts and stops."""
    last = unit["piecewise_production"][-1]
    generator = np.random.default_rng(seed)
    levels = np.repeat(generator.choice([-2, 0.5, 1.2, 4], 48), generator.integers(1, 7, 48))[:48]
    prices = np.round(levels * max(last["cost"] / last["mw"], 1) + generator.normal(0, 1, 48), 2).tolist()
    solution = ucbench.solve(ucbench.load(config, study.series("hourly.csv", prices, minutes=60)))
    assert solution.revenue_eur == pytest.approx(source_optimum(unit, prices), abs=0.01), config


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"must_run": 1},
        {"ramp_startup_limit": 45, "ramp_shutdown_limit": 100},
        {"unit_on_t0": 0, "power_output_t0": 0, "time_up_t0": 0, "time_down_t0": 1},
        {"startup": entries("lag", (2, 900), (4, 2000), (6, 300))},
        {"startup": entries("lag", (4, 100), (6, 2000)), "time_up_minimum": 4},
        {"piecewise_production": entries("mw", (40, 1200), (40, 1200), (70, 2600), (100, 3000))},
    ],
    ids=lambda changes: " ".join(changes),
)
def test_a_config_means_what_the_format_means(imported, study, changes):
    assert imported({"A": UNIT | changes}).code == 0
    for seed in range(3):
        assert_means_the_same(study, study.folder / "fleet/A.toml", UNIT | changes, seed)


def test_a_config_keeps_its_hours_on_quarter_hours(imported, study):
    imported({"A": UNIT}, "--eur-per-usd", 0.5)
    problem = ucbench.load(study.folder / "fleet/A.toml", study.folder / "prices.csv")
    unit = problem.unit
    assert (unit.ramp_up_mw, unit.min_up_steps, problem.initial.steps) == (7.5, 12, 4)
    assert [(each.after_steps, each.cost_eur, each.limit_mw) for each in unit.starts] == [
        (8, 50, 70),
        (20, 200, 70),
    ]
    assert problem.fuel_eur_per_mwh[0] == 0.5


def test_any_name_stays_a_name(imported, study):
    names = [
        "../a",
        "a/b",
        "a\\b",
        "A_B",
        "CON",
        "-x",
        "..",
        'q"\n[x]\x7f\x00',
        "Süd 🌋",
        "n" * 300,
        "1.2.3" * 30,
    ]
    assert imported(dict.fromkeys(names, UNIT)).code == 0
    configs = list((study.folder / "fleet").iterdir())
    assert {ucbench.load(path, study.folder / "prices.csv").unit.name for path in configs} == set(names)
    assert len({path.stem.lower() for path in configs} - {"con", "-x"}) == len(names)


def test_nothing_is_overwritten(imported, study):
    assert imported({"A": UNIT}).code == imported({"A": UNIT}).code == 0
    edited = study.write("fleet/A.toml", "mine")
    assert imported({"B": UNIT, "A": UNIT}).code == 2
    assert (list(edited.parent.iterdir()), edited.read_text()) == ([edited], "mine")


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("{\n,", "line 2, column 1: not valid JSON"),
        ("[]", "no pglib-uc case"),
        ('{"thermal_generators": {"A": {}, "A": {}}}', 'the name "A" comes twice'),
        ({"A": {}}, "thermal_generators.A.must_run: missing"),
        ({"A": UNIT | {"ramp_up_limit": float("nan")}}, "A.ramp_up_limit: must be a finite number"),
        ({"A": UNIT | {"startup": [{"lag": "x", "cost": 1}]}}, "A.startup[1].lag: must be a valid number"),
        ({"A": UNIT, "B": UNIT | {"ramp_startup_limit": 10}}, 'unit "B" as a config: start[1].limit_mw'),
    ],
)
def test_a_bad_case_is_named_and_nothing_is_written(imported, study, case, message):
    outcome = imported(case)
    assert (outcome.code, (study.folder / "fleet").exists()) == (2, False)
    assert "case.json" in outcome.err and message in outcome.err


def published(study, fleet, sample=None):
    """Each unit's config and its raw fields."""
    path = REAL / "pglib-uc" / f"{fleet}.json"
    configs, notices = convert_case(path, 1.0)
    assert (len(configs), notices) == (FLEETS[fleet], [])
    units = list(
        zip(configs.items(), json.loads(path.read_bytes())["thermal_generators"].values(), strict=True)
    )
    for (name, content), unit in random.Random(fleet).sample(units, sample) if sample else units:
        yield study.write(name, content), unit


@needs_real_data
@pytest.mark.parametrize("fleet", FLEETS)
def test_every_published_unit_solves_for_a_year(study, fleet):
    loader = Loader()
    for config, _ in published(study, fleet):
        problem = loader.load(config, YEAR)
        assert problem.origin.notices == (), config
        plain, predicting = ucbench.solve(problem, "dp"), ucbench.solve(problem, "dpsp")
        assert plain.status == predicting.status == "optimal", config
        assert predicting.revenue_eur == pytest.approx(plain.revenue_eur, abs=0.01), config


@needs_real_data
@pytest.mark.parametrize("fleet", FLEETS)
def test_a_published_sample_agrees_with_the_milp_and_with_the_format(study, fleet):
    loader = Loader()
    for seed, (config, unit) in enumerate(published(study, fleet, sample=6)):
        problem = loader.load(config, YEAR)
        first = random.Random(seed).randrange(362) * 96
        days = problem.cut(first, first + 3 * 96, problem.initial)
        optimum = ucbench.solve(days, "milp-highs", gap=0).revenue_eur
        assert ucbench.solve(days).revenue_eur == pytest.approx(optimum, abs=0.01), config
        assert_means_the_same(study, config, unit, seed)
