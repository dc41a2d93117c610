"""What docs/python.md offers to programs stays where it is, and its examples run."""

import doctest
import inspect
import re
from dataclasses import fields
from importlib import import_module

import pytest

import ucbench
from tests.helpers import ROOT

# A release may add to these, and never takes a name away or moves it.
FUNCTIONS = {
    "load": "config prices steps column overrides",
    "solve": "problem solver",
    "validate": "problem schedule tolerance_mw",
    "solve_many": "problem prices fuel co2 jobs",
    "backtest": "problem forecast every look_ahead",
    "value": "problem scenarios every look_ahead jobs",
    "load_system": "source steps overrides",
    "validate_system": "system schedule tolerance_mw",
}
CLASSES = {
    "model.errors.InputError": "",
    "model.problem.Problem": "unit initial begin step_minutes timezone price_eur_per_mwh fuel_eur_per_mwh "
    "co2_eur_per_t co2_t_per_mwh markup_eur_per_mwh om_eur_per_h p_min_mw p_max_mw must_run origin "
    "heat_factor vom_eur_per_mwh start_cost_eur stop_cost_eur reserves caps steps step_h time_at head cut "
    "with_prices with_price_factor without_ramps blocks cap_periods",
    "model.problem.Origin": "config_path config prices_path prices_name synthetic currency hashes "
    "notices overrides",
    "model.unit.Unit": "name p_min_mw p_max_mw ramp_up_mw ramp_down_mw min_up_steps min_down_steps curve "
    "starts stop",
    "model.unit.PolynomialCurve": "alpha_mw beta gamma_per_mw",
    "model.unit.PiecewiseCurve": "points",
    "model.unit.Transition": "cost_eur power_mw heat_mw limit_mw",
    "model.unit.Start": "cost_eur power_mw heat_mw limit_mw name after_steps fuel_mwh",
    "model.unit.Stop": "cost_eur power_mw heat_mw limit_mw",
    "model.unit.Initial": "state steps power_mw start",
    "model.reserves.Reserve": "name direction max_mw lot_mw block_h price_eur_per_mw_h",
    "model.caps.Cap": "sum limit per during",
    "model.caps.CapPeriod": "cap first end",
    "model.schedule.Schedule": "state power_mw reserve_mw",
    "model.schedule.State": "OFF STARTING ON STOPPING",
    "model.status.Status": "OPTIMAL WITHIN_GAP FEASIBLE TIME_LIMIT MEMORY_LIMIT NO_SOLUTION INFEASIBLE ERROR",
    "model.accounts.Accounts": "sales_eur fuel_eur co2_eur markup_eur om_eur start_eur stop_eur energy_mwh "
    "fuel_mwh co2_t full_load_hours starts revenue_eur hours reserve_eur reserves_eur caps_used",
    "model.unit.Mode": "name p_min_mw p_max_mw curve ramp_up_mw ramp_down_mw min_up_steps min_down_steps",
    "model.unit.Switch": "from_mode to_mode cost_eur fuel_mwh power_mw heat_mw counts_as_start",
    "model.chp.Chp": "demand_mw power_loss price_eur_per_mwh power_to_heat max_mw must_supply",
    "model.caps.Minimum": "sum limit per used day_begins_h shortfall_eur",
    "model.caps.MinimumPeriod": "minimum first end",
    "model.system.problem.System": "name units demand_mw reserve_mw renewables penalties origin steps head",
    "model.system.problem.SystemSchedule": "state power_mw reserve_mw renewable_mw",
    "model.system.problem.Renewable": "name p_min_mw p_max_mw",
    "model.system.problem.Penalties": "shortage_eur_per_mwh surplus_eur_per_mwh reserve_eur_per_mw_h",
    "model.system.problem.Prices": "power_eur_per_mwh reserve_eur_per_mw_h",
    "model.system.validator.SystemAccounts": "cost_eur running_eur start_eur penalty_eur starts",
    "model.system.validator.SystemVerdict": "violations accounts valid",
    "solvers.system.solution.SystemSolution": "status schedule accounts cost_eur bound_eur gap frame uplift",
    "model.validator.Verdict": "violations accounts valid",
    "model.rules.Violation": "step rule message",
    "solvers.solution.Solution": "problem solver status schedule accounts bound_eur reason counters phases_s "
    "cap_prices_eur revenue_eur gap frame",
    "solvers.scenarios.Solutions": "revenue_eur status reason frame",
    "valuation.backtesting.Backtest": "status revenue_eur perfect_foresight_eur share optimum frame days",
    "valuation.valuing.Valuation": "intrinsic_eur policy_eur policy_error_eur perfect_foresight_eur "
    "perfect_foresight_error_eur frame",
}
TERMS = (
    "SLACK_MW heat_price curve_lines curve_heat may_be_on stop_limit first_on_band trajectory_values "
    "fuel_price power_cost start_cost stop_cost curve_segments is_convex has_concave_margin "
    "may_be_off may_follow_trajectory"
)
EXPORTED = {*FUNCTIONS, "InputError", "Problem", "Schedule", "Solution", "State", "Status"}
EXPORTED |= {"Solutions", "Backtest", "Valuation", "Answer", "System", "SystemSchedule", "SystemSolution"}
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in (ROOT / "ucbench").rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


def test_the_exported_names():
    assert set(ucbench.__all__) == EXPORTED
    assert all(getattr(ucbench, name).__name__ == name for name in EXPORTED)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_keeps_its_arguments_and_explains_them(name):
    function = getattr(ucbench, name)
    assert set(FUNCTIONS[name].split()) <= set(inspect.signature(function).parameters)
    assert all(word in function.__doc__ for word in (*FUNCTIONS[name].split(), ">>> "))


@pytest.mark.parametrize("path", CLASSES)
def test_a_class_keeps_its_place_and_its_members(path):
    module, name = f"ucbench.{path}".rsplit(".", 1)
    found = getattr(import_module(module), name)
    members = {
        *dir(found),
        *(each.name for each in (fields(found) if hasattr(found, "__dataclass_fields__") else ())),
    }
    assert found.__module__ == module
    assert set(CLASSES[path].split()) <= members


def test_the_terms_for_solvers():
    assert set(TERMS.split()) <= set(dir(import_module("ucbench.solvers.terms")))


def test_the_docs_list_the_whole_surface():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    names = {*EXPORTED, *TERMS.split(), *(path.rsplit(".", 1)[1] for path in CLASSES)}
    assert names <= set(re.findall(r"`(\w+)", page))


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_in_docstrings(module, monkeypatch):
    monkeypatch.chdir(ROOT)
    results = doctest.testmod(import_module(module))
    assert results.attempted
    assert not results.failed


def test_the_examples_on_the_python_page(monkeypatch):
    monkeypatch.chdir(ROOT)
    results = doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False, encoding="utf-8")
    assert results.attempted
    assert not results.failed
