"""`ucbench check`: whether a user's own schedule keeps the rules, and what it earns."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.cli.config_options import SetOption, parse_overrides
from ucbench.cli.output import warn
from ucbench.cli.price_options import with_price_options
from ucbench.cli.solve_options import (
    ConfigArgument,
    JsonOption,
    PricesOption,
)
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.model.problem import Problem
    from ucbench.model.validator import Verdict

# Two powers that were each rounded to one decimal may differ by this much more.
_ROUNDING_MW = 0.1


@with_price_options
def command(
    config: ConfigArgument,
    schedule: Annotated[Path, typer.Argument(help="A table with the columns time, power_mw and state.")],
    prices: PricesOption = None,
    steps: Annotated[int | None, typer.Option(min=1, help="The steps that the schedule must cover.")] = None,
    power_column: Annotated[str | None, typer.Option(help="The schedule's column of power.")] = None,
    tolerance_mw: Annotated[float, typer.Option(help="By how much power may miss a rule.")] = 1e-6,
    as_json: JsonOption = False,
    settings: SetOption = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Check a schedule against every rule, and price it."""
    from ucbench.inputs.load import Loader
    from ucbench.inputs.schedule_file import read_schedule
    from ucbench.model.validator import validate

    if not 0 <= tolerance_mw < float("inf"):
        raise InputError(f"--tolerance-mw must be 0 or more, and finite, not {tolerance_mw}")
    whole = Loader(read_options).load(config, prices, steps, parse_overrides(settings))
    problem, plan, own_notices = read_schedule(
        schedule, whole, column=power_column, tolerance_mw=tolerance_mw, may_end_early=steps is None
    )
    notices = [*whole.origin.notices, *own_notices]
    verdict = validate(problem, plan, tolerance_mw)
    if not verdict.valid and validate(problem, plan, _ROUNDING_MW).valid:
        notices.append(f"if the powers are rounded: the schedule is valid with --tolerance-mw {_ROUNDING_MW}")
    for notice in notices:
        warn(notice)
    _print(problem, verdict, notices, as_json)
    if not verdict.valid:
        raise typer.Exit(1)


def _print(problem: "Problem", verdict: "Verdict", notices: list[str], as_json: bool) -> None:
    from ucbench.cli.summary import print_json, print_text
    from ucbench.model.validator import describe

    if as_json:
        violations = [
            vars(each) | {"time": problem.time_at(each.step).isoformat()} for each in verdict.violations
        ]
        print_json(
            problem, verdict.accounts, {"valid": verdict.valid, "violations": violations, "notices": notices}
        )
    else:
        breaches = [("Breach", describe(problem, violation)) for violation in verdict.violations]
        outcome = "valid" if verdict.valid else "invalid; the first breach of each rule follows"
        print_text(problem, verdict.accounts, [("Schedule", outcome), *breaches])
