"""The rolling horizon's promises on random problems: `python -m tests.valuation.soak FIRST END [FAMILY]`."""

import sys

import numpy as np

import ucbench
from tests.valuation.problems import FAMILIES, decisions, random_backtest, with_other_future


def check(seed, family, solver="dpsp", **options):
    """Returns how many windows were extended."""
    problem, arguments = random_backtest(seed, **family)
    arguments |= {"solver": solver, **options}
    result = ucbench.backtest(problem, **arguments)
    if result.optimum.schedule is None:
        assert result.status == result.optimum.status and result.revenue_eur is None
        return 0
    assert result.status == "feasible", result.reason
    assert ucbench.validate(problem, result.schedule).accounts == result.accounts
    assert result.revenue_eur <= result.bound_eur + 0.01

    seam = arguments["every"] * (1 + seed % ((problem.steps - 1) // arguments["every"]))
    hidden = seam + arguments["look_ahead"] * (arguments["forecast"] == "perfect")
    # Both are changed, as a series that is constant may break a tie in another way.
    first, second = (
        ucbench.backtest(with_other_future(problem, min(hidden, problem.steps), [seed, each]), **arguments)
        for each in range(2)
    )
    assert first.status == second.status == "feasible", first.reason + second.reason
    np.testing.assert_allclose(decisions(first.schedule, seam), decisions(second.schedule, seam), atol=1e-6)
    return result.extended_windows


if __name__ == "__main__":
    failures = 0
    for name in sys.argv[3:] or FAMILIES:
        extended = failed = 0
        for seed in range(*map(int, sys.argv[1:3])):
            try:
                extended += check(seed, FAMILIES[name])
            except AssertionError as error:
                failed += 1
                print(f"{name}, seed {seed}: {str(error).strip()[:200]}")
        print(f"{name}: {failed} failed, {extended} windows extended")
        failures += failed
    sys.exit(bool(failures))
