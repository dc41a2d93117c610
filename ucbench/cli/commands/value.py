"""`ucbench value`: the plant's value over scenarios of prices, with a record, a table and a page."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.cli.options.config import SetOption, parse_overrides
from ucbench.cli.options.price import with_price_options
from ucbench.cli.options.rolling import EveryOption, LookAheadOption, counting, refuse_system
from ucbench.cli.options.solve import StepsOption
from ucbench.cli.output import warn
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.valuation.valuing import Valuation

_MONTHS_SHOWN = 37


@with_price_options
def command(
    config: Annotated[Path, typer.Argument(help="The unit, as a TOML config.")],
    # What a shell makes of a pattern without quotes.
    more_scenarios: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="FILE")] = None,
    scenarios: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="A file with a column for each scenario, or a pattern of files."),
    ] = None,
    fuel_scenarios: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="The prices of fuel in those scenarios, likewise."),
    ] = None,
    co2_scenarios: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="The prices of CO2 in those scenarios, likewise.")
    ] = None,
    weights: Annotated[
        str | None, typer.Option(metavar="W1,W2,...", help="How likely each of those scenarios is.")
    ] = None,
    simulate: Annotated[
        int | None, typer.Option(metavar="N", help="Draw N synthetic scenarios around the config's prices.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="The seed of those draws (default: 0).")] = None,
    prices: Annotated[Path | None, typer.Option(help="Draw them around these prices instead.")] = None,
    steps: StepsOption = None,
    every: EveryOption = "1d",
    look_ahead: LookAheadOption = "1d",
    jobs: Annotated[
        int | None, typer.Option(help="Scenarios to work on at once (default: all cores).")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="Work on the Dask cluster at this address.")] = None,
    out: Annotated[Path, typer.Option(help="The folder that gets the results' folder.")] = Path("results"),
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    settings: SetOption = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Value the plant over scenarios of prices: intrinsic, without foresight, and with it."""
    if more_scenarios and not scenarios:
        raise InputError(f"{more_scenarios[0]}: value takes one config; name scenarios with --scenarios")
    if more_scenarios and (fuel_scenarios or co2_scenarios):
        raise InputError(f"{more_scenarios[0]}: beside files of fuel or CO2, put each pattern in quotes")
    if (scenarios is None) == (simulate is None):
        raise InputError("give either --scenarios FILE or --simulate N")
    if scenarios and (prices or seed is not None):
        raise InputError("--prices and --seed go with --simulate; --scenarios stands in for the prices")

    from ucbench.inputs.load import Loader
    from ucbench.report.valuation.folder import check_writable, save
    from ucbench.report.valuation.summary import notices
    from ucbench.valuation.price_files import read_scenarios
    from ucbench.valuation.scenarios import sets
    from ucbench.valuation.scenarios.costs import with_costs
    from ucbench.valuation.valuing import value

    refuse_system(config, "value")
    check_writable(out)
    loader, overrides = Loader(read_options), parse_overrides(settings)
    if simulate is not None:
        problem = loader.load(config, prices, steps, overrides)
        chosen = sets.simulated(problem, simulate, seed or 0)
    else:
        files = [*(scenarios or ()), *(more_scenarios or ())]
        series = read_scenarios(files, loader.read_options_for(config, overrides))
        problem = loader.load(config, series[0], steps, overrides)
        chosen = sets.from_series(problem, series, files)
    chosen = with_costs(problem, chosen, fuel_scenarios or None, co2_scenarios or None, _numbers(weights))
    for notice in notices(problem, chosen):
        warn(notice)
    with counting("scenarios") as progress:
        valuation = value(
            problem,
            chosen,
            every=every,
            look_ahead=look_ahead,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    folder = None
    try:
        folder = save(valuation, out) if valuation.results else None
    finally:  # a full disk must not cost the figures too
        _print(valuation, folder, as_json)
    if not valuation.results:
        warn(valuation.reason or "no schedule was found", label=valuation.status)
        raise typer.Exit(1)


def _numbers(weights: str | None) -> list[float] | None:
    try:
        return None if weights is None else [float(each) for each in weights.split(",")]
    except ValueError:
        raise InputError(f"--weights: {weights!r} is no list of numbers, such as 0.25,0.5,0.25") from None


def _print(valuation: "Valuation", folder: Path | None, as_json: bool) -> None:
    from ucbench.report.rendering.table import say
    from ucbench.report.valuation import summary

    if as_json:
        print(json.dumps(summary.facts(valuation) | {"folder": folder and str(folder)}, indent=2))
    elif valuation.results:
        summary.value_table(valuation).print()
        replace(summary.hedge_table(valuation), source="").head(_MONTHS_SHOWN, "tables/hedge.csv").print()
        for line in summary.findings(valuation) + summary.cautions(valuation):
            say(line)
        if folder:
            say(f"The record, the table of scenarios and report.html are in {folder}")
