"""Made-up records whose right answers are known."""

import random

from ucbench.bench.records.record import Cell, Instance, Machine, Record, Sample, UpperBound
from ucbench.model.status import Status

HORIZONS = (96, 672, 1344, 2688, 8064, 35040)


def make_machine(host="a", **changes):
    fields = {"system": "Linux", "cpu": "chip", "cores": 2, "memory_mb": 8000, "python": "3.11"}
    return Machine(host=host, **fields | changes)


def make_cell(solver="dpsp", steps=96, times=(1.0,), status="optimal", revenue=100.0, memory=1.0, **changes):
    status = Status(status)
    samples = [Sample(status=status, time_s=time, memory_mb=memory) for time in times or [None]]
    fields = {"unit": "unit", "prices": "prices", "host": "a"} | changes
    return Cell(solver=solver, steps=steps, status=status, revenue_eur=revenue, samples=samples, **fields)


def make_record(cells, synthetic=False, **changes):
    pairs = dict.fromkeys((cell.unit, cell.prices) for cell in cells)
    fields = {
        "name": "run",
        "machines": {"a": make_machine()},
        "instances": [Instance(unit=unit, prices=prices, synthetic=synthetic) for unit, prices in pairs],
    }
    return Record(cells=cells, **fields | changes)


def system_cell(solver="lagrange", cost=100.0, status="within_gap", unit="case", **changes):
    return make_cell(solver, 48, status=status, revenue=None, cost_eur=cost, unit=unit, prices="", **changes)


def around(time):
    return [time * factor for factor in (0.9, 0.95, 0.98, 1, 1.02, 1.05, 1.2)]


def horizon_record(unit="unit", own_solver="own:rule", **changes):
    """The DPs grow linearly. The MILP grows with the exponent 1.5 and runs out of time on the year."""
    counters = {
        "transitions_evaluated": 10,
        "transitions_skipped": 30,
        "predictions": 8,
        "predictions_right": 6,
    }
    cells = []
    for steps in HORIZONS:
        best = 1000.0 * steps
        cells += [
            make_cell(
                "dpsp", steps, around(steps * 5e-8), revenue=best, memory=steps / 9e3, counters=counters
            ),
            make_cell(
                "dp", steps, around(steps * 2e-7), revenue=best, counters={"transitions_evaluated": 40}
            ),
            make_cell("cdp", steps, around(steps * 4e-6), "feasible", best * 0.999, memory=steps / 900),
            make_cell(own_solver, steps, around(steps * 1e-6), "feasible", best * 0.5),
            make_cell("milp", steps, around(steps**1.5 / 2e4), "within_gap", best * 0.99, 80, bound_eur=best),
        ]
    cells[-1] = make_cell("milp", 35040, [], "time_limit", None)
    for cell in cells:
        cell.unit = unit
    bounds = [
        UpperBound(unit=unit, prices="prices", steps=steps, revenue_eur=1250.0 * steps) for steps in HORIZONS
    ]
    return make_record(cells, upper_bounds=bounds, options={"time_limit": 60}, **changes)


def sensitivity_record(**changes):
    cells = [
        make_cell(
            solver, 672, around(time * factor), "feasible", share * factor, varied={"price_factor": factor}
        )
        for factor in (0.5, 1, 1.5)
        for solver, time, share in (("dpsp", 0.001, 1000), ("milp", 2, 990))
    ]
    cells += [
        make_cell("milp", 672, around(1), "within_gap", 980, varied={"gap": 0.02}),
        make_cell("milp", 672, [], "time_limit", None, varied={"gap": 0}),
        make_cell("cdp", 672, around(0.1), "feasible", 1000, varied={"grid_mw": 1}),
        make_cell("cdp", 672, around(0.01), "feasible", 950, varied={"grid_mw": 10}),
    ]
    return make_record(cells, kind="sensitivity", **changes)


def fleet_record(units=30, files=4, **changes):
    """The MILP runs out of time on every tenth unit."""
    draw = random.Random(1).lognormvariate
    cells = []
    for unit in range(units):
        for file in range(files):
            names, best = {"unit": f"unit {unit}", "prices": f"prices {file}"}, 1e4 * (unit + 1) * (file + 1)
            milp = ([draw(1, 1)], "within_gap", best * 0.99) if unit % 10 else ([], "time_limit", None)
            cells += [
                make_cell("dpsp", 672, [draw(-7, 0.5)], revenue=best, **names),
                make_cell("dp", 672, [draw(-6, 0.5)], revenue=best, **names),
                make_cell("milp", 672, *milp, **names),
            ]
    return make_record(cells, **changes)
