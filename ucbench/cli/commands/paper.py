"""`ucbench paper`: the paper's horizons, its sensitivity study and its illustrations, in one report."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.bench.settings import ExecutionOptions, Settings
from ucbench.cli.options.config import SetOption, parse_overrides
from ucbench.cli.options.price import with_price_options
from ucbench.cli.options.study import NoExtraHorizonsOption, SolversOption, with_study_options
from ucbench.cli.output import warn
from ucbench.inputs.series.options import ReadOptions
from ucbench.solvers.registry import DEFAULT_SOLVERS, PAPER_MILP, solver_info

if TYPE_CHECKING:
    from ucbench.bench.execution.study import Study
    from ucbench.report.rendering.document import Picture

_SOLVERS = ",".join((PAPER_MILP, *DEFAULT_SOLVERS))
_SWEEPS: dict[str, list[float]] = {
    "factors": [0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0],
    "gaps": [0.0, 0.001, 0.02, 0.1],
    "grids": [1.0, 5.0, 10.0, 20.0, 40.0],
}


@with_price_options
@with_study_options
def command(
    config: Annotated[
        Path | None, typer.Argument(help="The unit, as a TOML config. Default: the example CCGT.")
    ] = None,
    prices: Annotated[Path | None, typer.Option(help="A price file, in place of the config's.")] = None,
    horizons: Annotated[
        str | None,
        typer.Option(help="Such as 96,672 or 1d,1w. Default: those of the paper that the prices cover."),
    ] = None,
    overrides: SetOption = None,
    solvers: SolversOption = _SOLVERS,
    no_extra_horizons: NoExtraHorizonsOption = False,
    *,
    settings: Settings,
    execution: ExecutionOptions,
    read_options: ReadOptions,
) -> None:
    """Repeat the paper's whole evaluation, with its own MILP, and judge its claims."""
    from ucbench.bench.horizons import paper_horizons, parse_horizons
    from ucbench.bench.instances import load_instance
    from ucbench.bench.studies import horizon_study, sensitivity_study
    from ucbench.inputs.examples import example_folder

    config, changes = config or example_folder() / "configs" / "ccgt.toml", parse_overrides(overrides)
    whole = load_instance(config, prices, (), read_options, changes)
    lengths = paper_horizons(whole.problem) if horizons is None else parse_horizons(horizons)
    loaded = load_instance(config, prices, lengths, read_options, changes)
    run = horizon_study([loaded], lengths, settings, read_options, extra_horizons=not no_extra_horizons)
    # A solver that is expected to hit its limit would do so at every price factor and gap.
    quick = tuple(name for name in settings.solvers if not solver_info(name).skips_after_limit)
    varied = sensitivity_study(
        whole, None, _SWEEPS, replace(settings, solvers=quick or settings.solvers), read_options
    )
    raise typer.Exit(_evaluate(replace(run, prefix="paper"), varied, execution))


def _evaluate(run: "Study", varied: "Study", execution: ExecutionOptions) -> int:
    from ucbench.bench.records.store import RECORD
    from ucbench.cli.run_study import measured, report_faults, say_where_saved, warn_of_notices
    from ucbench.report.publish import write_report
    from ucbench.report.terminal import print_run

    warn_of_notices(run)
    with measured(run, execution) as first:
        write_report(first.record, first.folder, figures=False)
    name = f"{first.folder.name}-sensitivity"
    begun = execution.resume and (execution.out / name / RECORD).exists()
    varied = replace(varied, earlier=first.record)
    with measured(varied, replace(execution, name=name, resume=begun), resume_as=first.folder.name) as second:
        write_report(second.record, second.folder, figures=False)
    if execution.figures:
        from ucbench.report.paper.report import write_paper_report

        write_paper_report(first.record, second.record, _pictures(run, varied), first.folder)
    print_run(first.record)
    say_where_saved(first.folder, execution)
    may_refuse = run.settings.solvers if ",".join(run.settings.solvers) == _SOLVERS else [PAPER_MILP]
    return max(report_faults(each.record, may_refuse) for each in (first, second))


def _pictures(run: "Study", varied: "Study") -> list["Picture"]:
    """Those that no record holds. The sensitivity study's problem is as long as the config's."""
    from ucbench.bench.illustrations import illustrations
    from ucbench.cli.run_study import week_pictures
    from ucbench.report.paper.figures import paper_pictures

    problem = varied.instances[0].problem
    schedules = illustrations(problem, run.settings.time_limit)
    for number, _, _, solution in schedules:
        if solution.schedule is None:
            warn(f"Fig. {number} is left out: {solution.solver}: {solution.reason or solution.status}")
    return [*week_pictures(run), *paper_pictures(problem, schedules)]
