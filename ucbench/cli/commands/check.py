"""`ucbench check`: whether a user's own schedule keeps the rules, and what it earns."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.cli.options.config import SetOption, parse_overrides
from ucbench.cli.options.price import with_price_options
from ucbench.cli.options.solve import (
    AccountsOption,
    AfterOption,
    ByOption,
    JsonOption,
    PlantOrSystemArgument,
    PricesOption,
    refuse_options,
)
from ucbench.cli.output import warn
from ucbench.cli.output_files import Outputs
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.model.problem import Problem
    from ucbench.model.schedule import Schedule

# Two powers that were each rounded to one decimal may differ by this much more.
_ROUNDING_MW = 0.1


@with_price_options
def command(
    config: PlantOrSystemArgument,
    schedule: Annotated[Path, typer.Argument(help="A table with the columns time, power_mw and state.")],
    prices: PricesOption = None,
    steps: Annotated[
        str | None, typer.Option(metavar="N", help="What the schedule must cover: steps, or 1d, 1w.")
    ] = None,
    power_column: Annotated[str | None, typer.Option(help="The schedule's column of power.")] = None,
    tolerance_mw: Annotated[float, typer.Option(help="By how much power may miss a rule.")] = 1e-6,
    accounts: AccountsOption = None,
    by: ByOption = "month",
    after: AfterOption = None,
    as_json: JsonOption = False,
    settings: SetOption = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Check a schedule against every rule, and price it."""
    from ucbench.inputs.system.load import is_system

    if not 0 <= tolerance_mw < float("inf"):
        raise InputError(f"--tolerance-mw must be 0 or more, and finite, not {tolerance_mw}")
    overrides = parse_overrides(settings)
    if is_system(config):
        from ucbench.cli.system import check_system

        others = {"prices": prices, "power_column": power_column, "accounts": accounts, "after": after}
        refuse_options(config, "a system", **others, **read_options.given())
        raise typer.Exit(int(not check_system(config, schedule, steps, overrides, tolerance_mw, as_json)))

    from ucbench.inputs.load import Loader
    from ucbench.inputs.schedule_file import read_schedule

    whole = Loader(read_options).load(config, prices, steps, overrides, after)
    outputs = Outputs(accounts=accounts, by=by)
    outputs.check(whole, schedule, *filter(None, [after]))
    problem, plan, own_notices = read_schedule(
        schedule, whole, column=power_column, tolerance_mw=tolerance_mw, may_end_early=steps is None
    )
    if not _judge(problem, plan, [*whole.origin.notices, *own_notices], tolerance_mw, as_json):
        if accounts:
            warn(f"{accounts} was not written, as the schedule is invalid")
        raise typer.Exit(1)
    outputs.write(problem, plan)


def _judge(
    problem: "Problem", plan: "Schedule", notices: list[str], tolerance_mw: float, as_json: bool
) -> bool:
    from ucbench.cli.summary import print_json, print_text
    from ucbench.cli.summary.layout import verdict_facts, verdict_lines
    from ucbench.model.validator import validate

    verdict = validate(problem, plan, tolerance_mw)
    if not verdict.valid and validate(problem, plan, _ROUNDING_MW).valid:
        notices.append(f"if the powers are rounded: the schedule is valid with --tolerance-mw {_ROUNDING_MW}")
    for notice in notices:
        warn(notice)
    if as_json:
        print_json(problem, verdict.accounts, verdict_facts(problem, verdict.violations, notices))
    else:
        print_text(problem, verdict.accounts, verdict_lines(problem, verdict.violations), schedule=plan)
    return verdict.valid
