"""Overrides, and a config given as a dict."""

import copy
import json
import random
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
import tomli

import ucbench
from tests.helpers import ROOT
from ucbench.cli.options.config import parse_overrides
from ucbench.inputs.config.document.schema import REPEATED_TABLES, keys_in
from ucbench.inputs.load import Loader

TWO_STARTS = 'name = "hot"\ncost_eur = 1\n[[start]]\nname = "cold"\nafter_h = 8\ncost_eur = 2'


def test_an_override_is_as_if_it_were_typed(study):
    typed = study.load(
        swap=("= 200", "= 150"), unit="min_up_h = 2", start=f"{TWO_STARTS}0", rest="[[cap]]\nstarts = 3"
    )
    overrides = {
        "unit.p_max_mw": np.int64(150),
        "unit.min_up_h": 2,
        "start.cold.cost_eur": 20,
        "cap.0.starts": 3,
    }
    problem = ucbench.load(study.config(start=TWO_STARTS), overrides=overrides)
    assert (problem.unit, problem.caps, problem.origin.config) == (
        typed.unit,
        typed.caps,
        typed.origin.config,
    )
    assert json.dumps(problem.origin.overrides) == json.dumps(overrides | {"unit.p_max_mw": 150})


def test_none_removes_a_key_or_a_table(study):
    config = study.config(unit="ramp_up_mw_per_min = 1", start=TWO_STARTS)
    unit = ucbench.load(
        config, overrides={"unit.ramp_up_mw_per_min": None, "start.hot": None, "cap": None}
    ).unit
    assert (unit.ramp_up_mw, [start.name for start in unit.starts]) == (np.inf, ["cold"])


def test_overrides_change_the_identity_however_they_are_spelt(study):
    config = study.config(start=TWO_STARTS)
    plain, by_name, by_position, other = (
        ucbench.load(config, overrides=each).origin.hashes
        for each in ({}, {"start.cold.cost_eur": 5}, {"start.1.cost_eur": 5.0}, {"start.1.cost_eur": 6})
    )
    assert set(plain) == {"config", "prices"} and plain.items() < by_name.items()
    assert by_name == by_position != other


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("unit.p_max", 1, "override unit.p_max: unknown key; did you mean p_max_mw?"),
        ("unit.ramp_up", None, "override unit.ramp_up: unknown key; did you mean ramp_up_mw_per_min?"),
        ("unit.p_max_mw", "big", 'override unit.p_max_mw: must be a number, not "big"'),
        ("unit.p_max_mw", float("nan"), "override unit.p_max_mw: must be a finite number"),
        (
            "unit.p_max_mw",
            50,
            "line 3: unit.p_min_mw: 100 is above p_max_mw, which is 50 (overridden: unit.p_max_mw)",
        ),
        ("unit.p_max_mw.x", 1, "override unit.p_max_mw.x: p_max_mw is a single value"),
        ("start.warm.cost_eur", 1, 'no entry "warm"; after "start." write 0 or hot, 1 or cold, 2 to add one'),
        ("start.3.cost_eur", 1, 'override start.3.cost_eur: start has no entry "3"'),
        ("start[1].cost_eur", 1, "write no brackets"),
        ("start.hot", {"cost": 1}, "override start.hot: start[1].cost: unknown key"),
        ("unit..p_max_mw", 1, "names joined by dots"),
        ("costs.fuel_eur_per_mwh", [1, 2], "override costs.fuel_eur_per_mwh: it has 2 values and no times"),
    ],
)
def test_a_bad_override_is_named(study, key, value, message):
    with pytest.raises(ucbench.InputError) as caught:
        ucbench.load(study.config(start=TWO_STARTS), overrides={key: value})
    assert message in str(caught.value)


def test_any_value_gives_a_problem_or_a_message_that_names_the_config(rounds=600):
    tables = [(name, 0) if name in REPEATED_TABLES else (name,) for name in keys_in(())]
    keys = [".".join(map(str, (*table, *name))) for table in tables for name in [(), *zip(keys_in(table))]]
    numbers = [0, 1, -1, 0.5, 3, 24, 55, 100, 7000, 1e-300, 1e-6, 1e6, 1e12]
    others = [
        None,
        True,
        "",
        "up",
        "day",
        "piecewise",
        "quadratic",
        [],
        {},
        [0.5, 7],
        [[0, 1], [1e6, 0.5]],
        [[0, 0], [1e6, 0]],
    ]
    configs = sorted((ROOT / "tests/data").glob("cases-*/0[0-2]/unit.toml"))
    generator, loader, loaded = random.Random(1), Loader(), 0
    for _ in range(rounds):
        config = generator.choice(configs)
        overrides = {key: generator.choice(numbers * 3 + others) for key in generator.sample(keys, 2)}
        try:
            loaded += loader.load(config, overrides=overrides).steps > 0
        except ucbench.InputError as error:
            assert str(error).startswith(str(config)), overrides
    assert loaded > rounds / 30


def test_a_dict_is_the_same_config_and_stays_as_it_was(study, monkeypatch):
    monkeypatch.chdir(study.folder)
    from_file = study.load(top="begin = 2024-01-01T06:00:00", start="power_mw = [40, 80]")
    config = tomli.loads(study.text()) | {"prices": Path("prices.csv"), "begin": datetime(2024, 1, 1, 6)}
    config["start"] = ({"power_mw": (40, np.float32(8))},)
    before = copy.deepcopy(config)
    problem = ucbench.load(config, overrides={"start.0.power_mw.1": 80, "unit.min_up_h": 0})
    assert (problem.unit, problem.begin, config) == (from_file.unit, from_file.begin, before)
    assert json.loads(json.dumps(problem.origin.config)) == from_file.origin.config
    assert ucbench.load(config).origin.hashes != ucbench.load(config | {"name": "b"}).origin.hashes
    with pytest.raises(ucbench.InputError, match=r"^config: unit\.p_min_mw: missing"):
        ucbench.load(config | {"unit": {"p_max_mw": 1}})


def test_a_mistyped_argument(study):
    with pytest.raises(TypeError, match="did you mean overrides"):
        ucbench.load(study.config(), overides={})


def test_the_texts_of_set():
    texts = [
        "a=1",
        "b = 1.5",
        "c=true",
        "d=hot start",
        "e=[1, 2]",
        'f={file="a=b.csv"}',
        "g=None",
        "h=1,5",
        "a=2",
    ]
    values = {
        "b": 1.5,
        "c": True,
        "d": "hot start",
        "e": [1, 2],
        "f": {"file": "a=b.csv"},
        "g": None,
        "h": "1,5",
    }
    assert list(parse_overrides(texts).items()) == [*values.items(), ("a", 2)]
    for text in ("unit.p_max_mw", "unit.p_max_mw=", "=4", "prices={file=a.csv}"):
        with pytest.raises(ucbench.InputError, match=r"^--set "):
            parse_overrides([text])


def test_a_minimum_on_starts_is_not_sent_to_its_opposite():
    with pytest.raises(ucbench.InputError, match="unknown key") as refusal:
        ucbench.load(ROOT / "configs/ccgt.toml", overrides={"minimum.0.starts": 5})
    assert "belongs under [[cap]]" not in str(refusal.value)
