import pytest

from tests.report.records import horizon_record, make_cell, make_record, system_cell
from ucbench.bench.records.contradictions import contradictions
from ucbench.bench.records.record import Sample, UpperBound
from ucbench.model.status import Status

YEAR = 16_000_000.0


def against_optimum(other):
    return contradictions(make_record([make_cell("dpsp", revenue=YEAR), other]))


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (make_cell("cdp", status="feasible", revenue=YEAR + 0.02), "above the optimum"),
        (make_cell("dp", revenue=YEAR - 0.02), "that dp claims"),
        (make_cell("milp", status="time_limit", revenue=None, bound_eur=YEAR - 5), "above the upper bound"),
        (make_cell("milp", status="infeasible", revenue=None), "milp calls the problem infeasible"),
        (make_cell("milp", status="within_gap", revenue=YEAR + 5, varied={"gap": 0.1}), "milp (gap 0.1) has"),
        (
            make_cell("cdp", status="feasible", revenue=YEAR + 5, varied={"price_factor": 1}),
            "above the optimum",
        ),
    ],
)
def test_a_refuted_proof_is_named(other, words):
    (sentence,) = against_optimum(other)
    assert words in sentence


@pytest.mark.parametrize(
    "other",
    [
        make_cell("dp", revenue=YEAR + 1e-4),
        make_cell("milp", status="within_gap", revenue=YEAR - 100, bound_eur=YEAR - 0.5),
        make_cell("cdp", status="no_solution", revenue=None),
        make_cell("dp", revenue=2 * YEAR, varied={"price_factor": 1.5}),
        make_cell("dp", revenue=2 * YEAR, steps=97),
        make_cell("dp", revenue=2 * YEAR, prices="others"),
    ],
)
def test_round_off_and_other_problems_contradict_nothing(other):
    assert against_optimum(other) == []


def test_extra_cells_are_checked_among_themselves():
    extra = [make_cell(), make_cell("cdp", status="feasible", revenue=101)]
    assert "above the optimum" in contradictions(make_record([], extra_cells=extra))[0]
    assert not contradictions(make_record(extra[:1], extra_cells=extra[1:]))
    assert not contradictions(make_record([], extra_cells=[make_cell("milp"), extra[1]]))  # at other prices


def test_one_repeat_can_contradict_another():
    cell = make_cell(revenue=100)
    cell.samples.append(Sample(status=Status.OPTIMAL, revenue_eur=90))
    assert "optimum of 90.00" in contradictions(make_record([cell]))[0]


def test_the_gradient_free_bound_is_checked():
    record = horizon_record()
    assert contradictions(record) == []
    record.upper_bounds[0] = UpperBound(unit="unit", prices="prices", steps=96, revenue_eur=1)
    assert "gradient-free" in contradictions(record)[0]


@pytest.mark.parametrize(("bound", "count"), [(99, 0), (100, 0), (100.1, 1)])
def test_a_cost_refutes_a_bound_above_it(bound, count):
    cells = [system_cell(cost=100), system_cell("milp", 101, bound_eur=bound)]
    sentence = (
        "case, 48 steps: lagrange has a valid schedule that costs 100.00, below the lower bound of 100.10"
    )
    assert [each[: len(sentence)] for each in contradictions(make_record(cells, problem="system"))] == [
        sentence
    ] * count
