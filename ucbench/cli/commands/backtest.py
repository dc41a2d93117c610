"""`ucbench backtest`: what a dispatcher would have earned, against the optimum with foresight."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.cli.options.config import SetOption, parse_overrides
from ucbench.cli.options.price import with_price_options
from ucbench.cli.options.rolling import EveryOption, LookAheadOption, counting, refuse_system
from ucbench.cli.options.solve import (
    AccountsOption,
    BackendOption,
    ByOption,
    ConfigArgument,
    GapOption,
    GridOption,
    JsonOption,
    ScheduleOption,
    SolverOption,
    StepsOption,
)
from ucbench.cli.output import warn
from ucbench.cli.output_files import Outputs
from ucbench.cli.search_progress import showing_search
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError
from ucbench.model.status import Status
from ucbench.solvers.registry import DEFAULT_SOLVER

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ucbench.valuation.backtesting import Backtest

_FACTS = (
    *("solver", "status", "reason", "perfect_foresight_eur", "share", "bound_eur"),
    *("forecast", "every", "look_ahead", "decisions", "extended_windows", "seconds"),
)


@with_price_options
def command(
    config: ConfigArgument,
    prices: Annotated[Path | None, typer.Option(help="The true prices, in place of the config's.")] = None,
    steps: StepsOption = None,
    forecast: Annotated[
        str, typer.Option(help="What is expected ahead: last-day, last-week, perfect, or a price file.")
    ] = "last-day",
    forecast_column: Annotated[str | None, typer.Option(help="The column of that file.")] = None,
    every: EveryOption = "1d",
    look_ahead: LookAheadOption = "1d",
    solver: SolverOption = DEFAULT_SOLVER,
    schedule: ScheduleOption = None,
    plot: Annotated[
        Path | None, typer.Option(help="Plot where the money was lost: .png, .svg, .pdf.")
    ] = None,
    accounts: AccountsOption = None,
    by: ByOption = "month",
    as_json: JsonOption = False,
    gap: GapOption = 0.02,
    grid_mw: GridOption = 10.0,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds for each window, and for the optimum.")
    ] = None,
    milp_backend: BackendOption = None,
    settings: SetOption = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Decide period by period without knowing later prices, and show what that earns."""
    from ucbench.cli.summary.layout import has_failed
    from ucbench.inputs.load import Loader
    from ucbench.inputs.series.sources import files_named
    from ucbench.valuation.backtesting import backtest
    from ucbench.valuation.price_files import read_forecast
    from ucbench.valuation.rolling.forecasts import RULES

    refuse_system(config, "backtest")
    problem = Loader(read_options).load(config, prices, steps, parse_overrides(settings))
    for notice in problem.origin.notices:
        warn(notice)
    if forecast in RULES and forecast_column:
        raise InputError("--forecast-column needs --forecast FILE")
    series = None if forecast in RULES else read_forecast(problem, forecast, read_options, forecast_column)
    outputs = Outputs(schedule, plot, accounts, by)
    outputs.check(problem, *(files_named(forecast) if series else ()))
    with showing_search("optimum", problem.origin.currency), counting("periods") as progress:
        result = backtest(
            problem,
            series or forecast,
            every=every,
            look_ahead=look_ahead,
            solver=solver,
            progress=progress,
            gap=gap,
            grid_mw=grid_mw,
            time_limit=time_limit,
            milp_backend=milp_backend,
        )
    for notice in result.notices:
        warn(notice)
    _print(result, as_json)
    if plot and result.schedule and result.optimum.schedule is None:
        warn(f"{plot} was not written, as there is no optimum to compare with")
    outputs.write(problem, result.schedule, partial(_figure, result) if result.optimum.schedule else None)
    if has_failed(result):
        warn(result.reason or "no schedule was found", label=result.status)
        raise typer.Exit(1)


def _print(result: "Backtest", as_json: bool) -> None:
    from ucbench.cli.summary import print_json, print_text
    from ucbench.cli.summary.layout import has_failed
    from ucbench.report.rendering.wording import duration

    problem = result.problem
    if as_json:
        facts = {name: getattr(result, name) for name in _FACTS}
        print_json(problem, result.accounts, facts | {"notices": problem.origin.notices + result.notices})
        return
    longer = f" (more for {result.extended_windows:,}, to keep the rules)" if result.extended_windows else ""
    lines = [
        (
            "Decisions",
            f"{result.decisions:,}, every {result.every}, looking {result.look_ahead} ahead{longer}",
        ),
        ("Forecast", result.forecast),
        ("Solver", f"{result.solver}, {duration(result.seconds)} for all windows"),
        ("Status", result.status.value),
    ]
    if result.reason and not has_failed(result):
        lines.append(("Reason", result.reason))
    print_text(problem, result.accounts, lines + _earnings(result), schedule=result.schedule)


def _earnings(result: "Backtest") -> list[tuple[str, str]]:
    earned, best, currency = result.revenue_eur, result.perfect_foresight_eur, result.problem.origin.currency
    if earned is None:
        return []
    if best is None:
        return [
            ("Earned", f"{earned:z,.2f} {currency}"),
            ("Optimum", f"none was found: {result.optimum.reason}"),
        ]
    gap = result.optimum.gap
    unproven = ", not proven" if gap is None else f", within {100 * gap:.2f} %"
    unproven *= result.optimum.status != Status.OPTIMAL
    share = "none, as the optimum is not above 0" if result.share is None else f"{100 * result.share:z.2f} %"
    return [
        ("Earned", f"{earned:z,.2f} {currency}"),
        ("Optimum", f"{best:z,.2f} {currency} with perfect foresight{unproven}"),
        ("Share", f"{share}; {best - earned:z,.2f} {currency} lost"),
    ]


def _figure(result: "Backtest") -> "Figure":
    from ucbench.report.valuation.loss_plot import loss_figure

    return loss_figure(result)
