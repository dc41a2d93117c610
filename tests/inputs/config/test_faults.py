"""Configs as people type and save them: each loads as it was meant, or gets a message with the fix."""

import codecs
import random
import re

import pytest

import ucbench
from tests.helpers import ROOT
from ucbench.inputs.load import Loader

CURVE = "alpha_mw = 0\nbeta = 2"
TRAJECTORY = "power_mw = [50]"


def points(text):
    return {"swap": (CURVE, f'curve = "piecewise"\npoints = {text}')}


def initial(lines, start=""):
    return {"start": start, "rest": f"[initial]\n{lines}"}


FAULTS = [
    ({"rest": "```"}, "is no part of the config; remove the line"),
    ({"unit": "min_upp_h = 4"}, "line 5: unit.min_upp_h: unknown key; did you mean min_up_h?"),
    ({"unit": "ramp_up = 4"}, "did you mean ramp_up_mw_per_min?"),
    ({"swap": ("p_min_mw", "P_MIN_MW")}, "line 3: unit.P_MIN_MW: unknown key; did you mean p_min_mw?"),
    ({"swap": ("[unit]", "[Unit]")}, "line 2: Unit: unknown key; did you mean unit?"),
    ({"unit": "colour = 1"}, "the keys here are p_min_mw, p_max_mw"),
    ({"rest": "steps = 4"}, "line 11: start[1].steps: unknown key here; it belongs above the first table"),
    ({"unit": "beta = 2"}, "it belongs under [fuel]"),
    (
        {"costs": 'om_eur_per_h = { file = "a", colum = "b" }'},
        "line 10: costs.om_eur_per_h.colum: unknown key; did",
    ),
    ({"swap": ("p_max_mw = 200", "")}, "line 2: unit.p_max_mw: missing"),
    ({"swap": ("[[start]]", "")}, "start: missing; add a [[start]] table"),
    (
        {"swap": ("[[start]]", "[start]")},
        "line 10: start: must be written as a table, under a line [[start]]",
    ),
    ({"swap": ('prices = "prices.csv"', "")}, "give --prices FILE"),
    ({"swap": ("prices.csv", "gone.csv")}, "gone.csv: no such file"),
    ({"swap": ("= 100", "= 250")}, "line 3: unit.p_min_mw: 250 is above p_max_mw, which is 200"),
    ({"unit": "min_up_h = -1"}, "must be at least 0, not -1"),
    ({"unit": "min_up_h = nan"}, "must be a finite number"),
    ({"unit": "ramp_up_mw_per_min = inf"}, "for no limit, leave the key out"),
    ({"start": "power_mw = [1, inf]"}, "line 11: start[1].power_mw[2]: must be a finite number"),
    ({"costs": "om_eur_per_h = -inf"}, "must be a finite number"),
    ({"unit": "min_up_h = NaN"}, "must be a finite number"),
    ({"unit": "min_up_h = true"}, "must be a number, not true"),
    ({"unit": 'min_up_h = "4"'}, "write 4 without quotes"),
    ({"costs": 'om_eur_per_h = "4,5"'}, "write 4.5 without quotes"),
    ({"costs": 'om_eur_per_h = "om.csv"'}, 'for a series write { file = "om.csv" }'),
    ({"unit": "min_up_h = 1,5 # hours"}, "the decimal mark is a point; write min_up_h = 1.5"),
    ({"start": "cost_eur = 12,000"}, "write cost_eur = 12000 or cost_eur = 12.000"),
    ({"start": "cost_eur = 12.000,50"}, "write cost_eur = 12000.50"),
    ({"start": "cost_eur = 12 000"}, "write cost_eur = 12000"),
    (
        {"start": "power_mw = [45,5, 90]"},
        "line 11: power_mw: [45,5, 90] may hold decimal commas; write [45.5, 90]",
    ),
    ({"start": "power_mw = [\n 45,5,\n 90,\n]"}, "may hold decimal commas"),
    ({"start": "power_mw = [45,5; 90]"}, "write power_mw = [45.5, 90]"),
    ({"start": "power_mw = 45, 90"}, "write power_mw = [45, 90]"),
    ({"unit": "min_up_h = 4 h"}, "write min_up_h = 4"),
    ({"unit": "min_up_h = .5"}, "write min_up_h = 0.5"),
    ({"unit": "min_up_h: 4"}, "write min_up_h = 4"),
    ({"unit": "p_min_mw = 4"}, "line 5: p_min_mw = 4: this is given twice"),
    ({"fuel": "curve = linear"}, 'write curve = "linear"'),
    ({"fuel": "curve = \u201clinear\u201d"}, 'write curve = "linear"'),
    ({"fuel": 'curve = "Quadratic"'}, 'write "quadratic"'),
    ({"rest": "[[window]]\nmust_run = True"}, "write must_run = true"),
    ({"swap": ("prices.csv", r"C:\Users\me\prices.csv")}, 'write prices = "C:/Users/me/prices.csv"'),
    ({"swap": ("prices.csv", r"data\new\exaa.csv")}, 'write "data/new/exaa.csv"'),
    ({"top": "begin = 01.02.2024 06:00"}, "write begin = 2024-02-01T06:00:00"),
    ({"top": "begin = 06:00:00"}, "must be a date and time"),
    ({"top": "begin = 2023-01-01"}, "line 2: begin: 2023-01-01T00:00:00 is outside"),
    ({"top": "begin = 2024-01-01T00:20:00"}, "that step begins at 2024-01-01T00:15+01:00"),
    ({"top": "steps = 97"}, "line 2: steps: a horizon of 97 steps is longer than the data"),
    ({"top": "step_minutes = 0"}, "must be a whole number of seconds"),
    ({"top": 'timezone = "Vienna"'}, "line 2: timezone: unknown time zone"),
    ({"fuel": "gamma_per_mw = -0.001"}, "line 8: fuel.gamma_per_mw: -0.001 makes the curve non-convex"),
    ({"swap": ("beta = 2", "")}, "fuel.beta: missing"),
    ({"swap": (CURVE, "points = [[100, 1], [200, 2]]")}, 'write curve = "piecewise"'),
    (points("[[100, 200], [190, 400]]"), "they span 100 to 190 MW, and the band is 100 to 200 MW"),
    (points("[[200, 400], [100, 200]]"), "power must rise"),
    (points("[[100, 200,5], [200, 400]]"), "must be a pair"),
    ({"start": "limit_mw = 99"}, 'line 11: start[1].limit_mw: the start "start" can never reach the band'),
    ({"start": "after_h = 8\n[[start]]\nafter_h = 8"}, "line 13: start[2].after_h: 8 follows 8"),
    ({"start": 'name = "a"\n[[start]]\nname = "a"\nafter_h = 1'}, "names an earlier start too"),
    ({"start": f"{TRAJECTORY}\nheat_mw = [1, 2]"}, "it has 2 values, and power_mw has 1"),
    (initial("power_mw = 150"), 'only for state = "on"'),
    (initial('state = "on"\npower_mw = 250'), "250 is outside the band"),
    (initial('state = "stopping"\nfor_h = 0'), "the unit is never stopping"),
    (initial('state = "starting"', TRAJECTORY), "initial.for_h: missing"),
    (
        initial('state = "starting"\nfor_h = 0.5', TRAJECTORY),
        "longer than the trajectory, which lasts 0.25 h",
    ),
    (initial('state = "starting"\nfor_h = 0\nstart = "cold"', TRAJECTORY), 'no start is named "cold"'),
    ({"rest": "[[window]]\nfrom = 2024-01-01"}, "window[1]: it sets nothing"),
    ({"rest": "[[window]]\nfrom = 2024-01-02\nto = 2024-01-01\nmust_run = true"}, "must be later than from"),
    ({"top": "steps = 10_000_000_000"}, "above the limit of 2,000,000"),
    ({"start": f"power_mw = {[1] * 10_001}"}, "above the limit of 10,000"),
    ({"start": f"{TRAJECTORY}\nstep_minutes = 900000"}, "it lasts 60,000 steps, above the limit"),
    ({"rest": "#" * 2**20}, "larger than the limit of 1 MB"),
    ({"rest": "x = " + "[" * 5000}, "nested too deeply"),
    ({"rest": "x." * 100_000 + "x = 1"}, "nested too deeply or is too long"),
    ({"unit": "min_up_h = " + "9" * 400}, "unit.min_up_h"),
]


@pytest.mark.parametrize(("changes", "message"), FAULTS, ids=[message[:40] for _, message in FAULTS])
def test_a_fault_gets_one_line_with_its_place_and_cause(study, changes, message):
    refusal = study.refusal(**changes)
    assert refusal.startswith(str(study.folder / "unit.toml"))
    assert message in refusal
    assert "\n" not in refusal


def test_several_faults_come_together_in_the_order_of_the_file(study):
    refusal = study.refusal(top="step = 1", fuel="gamma = 1", unit="min_up_h = -1")
    assert re.findall(r", line (\d+):", refusal) == ["2", "6", "10"]


@pytest.mark.parametrize(
    ("changes", "notice"),
    [
        ({"start": "cost_eur = 12.000"}, "read as 12; for thousands write 12000"),
        ({"unit": "ramp_up_mw_per_min = 0"}, "for no limit, leave the key out"),
        ({"rest": "[stop]\nlimit_mw = 50"}, "the unit can never stop"),
        ({"rest": "[limits]\np_max_mw = 0.9"}, "not as shares"),
    ],
)
def test_what_is_valid_but_hardly_meant_gets_a_notice(study, changes, notice):
    assert [notice in each for each in study.load(**changes).origin.notices] == [True]


@pytest.mark.parametrize("line", ["power_mw = [45,90]", "power_mw = [45, 90]  # not power_mw = [4,5, 6]"])
def test_plain_lists_are_not_questioned(study, line):
    assert study.load(start=line).unit.starts[0].power_mw == (45, 90)


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (b"", "utf-16-be"), (b"", "cp1252")],
)
def test_a_config_saved_on_windows(study, mark, encoding):
    study.series("data/preise.csv", [7.5] * 4)
    text = study.text(swap=('"prices.csv"', r"'data\preise.csv'"), top='name = "Dürnrohr"')
    problem = ucbench.load(study.write("unit.toml", mark + text.replace("\n", "\r\n").encode(encoding)))
    assert (problem.unit.name, problem.price_eur_per_mwh[0]) == ("Dürnrohr", 7.5)


def test_a_damaged_config_gives_a_problem_or_a_message(study):
    pieces = [
        '"',
        "[",
        "]",
        "=",
        ",",
        ".",
        "\n",
        "-",
        "\\",
        "{}",
        "[]",
        "0",
        "1e300",
        "1e-300",
        "true",
        "9999",
    ]
    texts = [path.read_text("utf-8") for path in sorted((ROOT / "tests/data/cases").glob("*/unit.toml"))]
    generator, loader, loaded = random.Random(1), Loader(), 0
    for _ in range(1500):
        words = re.split(r"(\s+)", generator.choice(texts))
        at = generator.randrange(len(words))
        words[at] = generator.choice(
            [*pieces, *generator.sample(words, 8), words[at] + generator.choice(pieces)]
        )
        try:
            loaded += loader.load(study.write("unit.toml", "".join(words))).steps > 0
        except ucbench.InputError as error:
            assert "unit.toml" in str(error)
    assert 100 < loaded < 1400
