"""The two kinds of study, from the loaded instances and what the user asked for."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ucbench.bench.execution.growth import with_more_samples
from ucbench.bench.execution.plan import plan_run, plan_sensitivity
from ucbench.bench.execution.study import Study
from ucbench.bench.horizons import Horizon
from ucbench.bench.instances import LoadedInstance
from ucbench.bench.settings import Settings
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError

SENSITIVITY_STEPS = 672


def horizon_study(
    instances: Sequence[LoadedInstance],
    horizons: Sequence[Horizon],
    settings: Settings,
    read_options: ReadOptions,
    *,
    extra_horizons: bool,
) -> Study:
    options = {"horizons": list(map(str, horizons)), **_recorded(read_options)}
    kind = instances[0].kind
    settings = settings.for_kind(kind)
    tasks, for_claims = plan_run(instances, settings), extra_horizons and kind.is_papers
    return Study(
        "run", instances, settings, with_more_samples(tasks) if for_claims else tasks, options, for_claims
    )


def sensitivity_study(
    loaded: LoadedInstance,
    steps: int | None,
    sweeps: dict[str, list[float]],
    settings: Settings,
    read_options: ReadOptions,
) -> Study:
    """`sweeps` holds the factors, the gaps and the grids."""
    steps = steps or min(loaded.problem.steps, SENSITIVITY_STEPS)
    tasks = plan_sensitivity(loaded, steps, settings, **sweeps)
    if not tasks:
        raise InputError(
            "there is nothing to vary: give --factors, or --gaps or --grids with a solver that takes them"
        )
    return Study(
        "sensitivity", [loaded], settings, tasks, {"steps": steps, **sweeps, **_recorded(read_options)}
    )


def _recorded(read_options: ReadOptions) -> dict[str, Any]:
    """As they come back from JSON. One that is not given is null, like one that an older record lacks."""
    return asdict(read_options) | {"where": dict(read_options.where) or None}
