"""`ucbench what-if`: variants of a plant beside its base, and the cost of an outage for each first day."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ucbench.cli.options.config import SetOption, parse_overrides
from ucbench.cli.options.price import with_price_options
from ucbench.cli.options.solve import ConfigArgument, JsonOption, PricesOption, StepsOption
from ucbench.cli.output import printable, warn
from ucbench.cli.output_files import Outputs
from ucbench.cli.search_progress import showing_search
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.model.problem import Problem
    from ucbench.what_if.outages import Outage
    from ucbench.what_if.study import Study

_VARY = "A case for each value of a key, as in unit.p_min_mw=120,150. Repeatable."
_GAP = "The gap at which a search under caps stops (default: small beside each difference)."
_LIMIT = "Seconds for each solve (default for a search: 30, and 3 for an outage)."


@with_price_options
def command(
    config: ConfigArgument,
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=V1,V2", help=_VARY)] = None,
    against: Annotated[list[Path] | None, typer.Option(help="Another config, as a case. Repeatable.")] = None,
    outage: Annotated[
        str | None,
        typer.Option(metavar="SPAN", help="Cost an outage of this length, such as 14d, by first day."),
    ] = None,
    to: Annotated[Path | None, typer.Option(help="Write the tables to this .xlsx or .csv file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Plot the results: a .png, .svg or .pdf file.")] = None,
    as_json: JsonOption = False,
    prices: PricesOption = None,
    steps: StepsOption = None,
    settings: SetOption = None,
    gap: Annotated[float | None, typer.Option(help=_GAP)] = None,
    time_limit: Annotated[float | None, typer.Option(help=_LIMIT)] = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Set variants of a plant beside it, or find what an outage costs on each day."""
    from ucbench.inputs.load import Loader
    from ucbench.inputs.system.load import is_system
    from ucbench.model.windows import parse_span
    from ucbench.report.what_if import study_facts, write_study
    from ucbench.report.workbook import check_table_name
    from ucbench.what_if.optimum import Effort
    from ucbench.what_if.study import run_study

    if not (vary or against or outage):
        raise InputError("say what to try, with --vary KEY=V1,V2, --against OTHER.toml or --outage 14d")
    for path in filter(is_system, (config, *(against or ()))):
        raise InputError(f"{path} is a system, and what-if takes one plant")
    loader, overrides, effort = Loader(read_options), parse_overrides(settings), Effort(gap, time_limit)
    asked = [(name, config, own) for setting in vary or () for name, own in _varied(setting, overrides)]
    asked += [(str(path), path, overrides) for path in against or ()]
    problem = loader.load(config, prices, steps, overrides)
    variants = [(name, loader.load(path, prices, steps, own)) for name, path, own in asked]
    length = parse_span("--outage", outage, problem.step_minutes, 1) if outage else None
    _warn_of(problem, variants, length is not None)
    outputs = Outputs(plot=plot, accounts=to)
    for each in (problem, *(variant for _, variant in variants)):
        outputs.check(each)
    if to:
        check_table_name(to)
    with showing_search("margin", problem.origin.currency):
        study = run_study(problem, variants, length, effort)
    if as_json:
        print(json.dumps(study_facts(study), indent=2))
    if (base := study.base.optimum).accounts is None:
        warn(f"the base has no schedule: {base.reason}", label=base.status)
        raise typer.Exit(int(base.status != "time_limit"))
    if not as_json:
        _print(study)
    if to:
        write_study(study, to)
    if plot:
        from ucbench.report.what_if_plot import study_figure

        outputs.write_plot(lambda: study_figure(study))
    if "error" in [case.optimum.status for case in study.cases] + [each.status for each in study.outages]:
        raise typer.Exit(1)


def _varied(setting: str, overrides: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """Each case's name and overrides. A comma within brackets or quotes parts no values."""
    key, _, text = (part.strip() for part in setting.partition("="))
    values, depth, quote = [""], 0, ""
    for letter in text:
        if letter in "\"'" and quote in ("", letter):
            quote = "" if quote else letter
        depth += 0 if quote else (letter in "[{") - (letter in "]}")
        if letter == "," and not depth and not quote:
            values.append("")
        else:
            values[-1] += letter
    if not key or not all(map(str.strip, values)):
        raise InputError(f"--vary {setting[:80]}: write KEY=V1,V2, such as unit.p_min_mw=120,150")
    others = {name: value for name, value in overrides.items() if name != key}
    try:
        return [
            (name, others | parse_overrides([name])) for name in (f"{key}={each.strip()}" for each in values)
        ]
    except InputError as error:
        raise InputError(str(error).replace("--set", "--vary", 1)) from None


def _warn_of(problem: "Problem", variants: list[tuple[str, "Problem"]], has_outage: bool) -> None:
    from ucbench.what_if.outages import has_duties
    from ucbench.what_if.variants import moved_tangent

    for notice in problem.origin.notices:
        warn(notice)
    for name, variant in variants:
        for notice in filter(None, [*variant.origin.notices, moved_tangent(variant, problem)]):
            if notice not in problem.origin.notices:
                warn(f"{name}: {notice}")
    if has_outage and has_duties(problem):
        warn(
            "a duty to run or to supply heat lapses for each outage, and what that would cost is not counted"
        )


def _print(study: "Study") -> None:
    from ucbench.cli.summary.layout import horizon_line, print_lines

    problem, base, origin = study.problem, study.base.optimum, study.problem.origin
    left = f"; the optimum is at most {base.open_eur:,.2f} more" * bool(base.open_eur)
    prices = origin.prices_path + " (synthetic prices, not market data)" * origin.synthetic
    margin = f"{base.revenue_eur:z,.2f} {origin.currency}{left}"
    print_lines([("Unit", problem.unit.name), ("Prices", prices), horizon_line(problem), ("Margin", margin)])
    if study.cases:
        _print_cases(study)
    if study.outages:
        _print_outages(study)


def _print_cases(study: "Study") -> None:
    from ucbench.report.what_if import case_facts

    currency = study.problem.origin.currency
    columns = {"revenue_eur": f"Margin ({currency})", "difference_eur": "Difference"}
    columns |= (
        {"uncertainty_eur": "Give or take"} if any(each.uncertainty_eur for each in study.cases) else {}
    )
    columns |= {"starts": "Starts", "hours": "Hours", "fuel_mwh": "Fuel (MWh)", "co2_t": "CO2 (t)"}
    rows = [["Case", *columns.values()]]
    for case in (study.base, *study.cases):
        facts = case_facts(case) | (
            {"difference_eur": None, "uncertainty_eur": None} if case is study.base else {}
        )
        forms = {name: "+z,.0f" if name == "difference_eur" else "z,.0f" for name in columns}
        cells = ["" if facts[name] is None else format(facts[name], form) for name, form in forms.items()]
        rows.append([printable(case.name), cells[0] or "no schedule", *cells[1:]])
        if case.optimum.accounts is None:
            warn(f"{case.name}: {case.optimum.reason}", label=case.optimum.status)
    _print_table(rows)


def _print_outages(study: "Study") -> None:
    """The best and the worst, and each month's best: crews are seldom free on any day."""
    currency, possible = (
        study.problem.origin.currency,
        [each for each in study.outages if each.cost_eur is not None],
    )
    shown = list(zip(("Best", "Worst"), study.best_and_worst, strict=False))
    months: dict[str, Outage] = {}
    for each in sorted(possible, key=lambda each: each.cost_eur or 0.0):
        months.setdefault(f"Best in {each.begin:%Y-%m}", each)
    shown += sorted(months.items()) if len(months) > 1 else []
    is_open = any(each.uncertainty_eur for each in possible)
    rows = [[f"Outage of {study.outage}", "First day", f"Cost ({currency})", *["Give or take"] * is_open]]
    for label, each in shown:
        rows.append(
            [
                label,
                f"{each.begin:%a %Y-%m-%d}",
                f"{each.cost_eur:z,.0f}",
                *[f"{each.uncertainty_eur:,.0f}"] * is_open,
            ]
        )
    _print_table(rows)
    if others := [each for each in study.outages if each.cost_eur is None]:
        count = f"{len(others):,} of {len(study.outages):,}"
        warn(f"{count} outages have no schedule, as from {others[0].begin:%Y-%m-%d}: {others[0].reason}")


def _print_table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print()
    for first, *cells in rows:
        print("  ".join([first.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip())
