"""The files that a command is asked to write: checked before the solver runs, and written after it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

from ucbench.cli.output import warn
from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ucbench.model.problem import Problem
    from ucbench.model.schedule import Schedule

_NOT_A_TABLE = (".xls", ".parquet", ".json", ".toml", ".gz", ".zip", ".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Outputs:
    schedule: Path | None = None
    plot: Path | None = None
    accounts: Path | None = None
    by: str = "month"  # the accounts' period
    prices: Path | None = None  # a system's

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.schedule, self.plot, self.accounts, self.prices) if path]

    def check(self, problem: "Problem", *other_inputs: Path) -> None:
        if self.paths:
            from ucbench.inputs.config.files import input_files

            self.check_against([*input_files(problem.origin), *other_inputs])

    def check_against(self, inputs: Iterable[Path]) -> None:
        inputs = [each for each in set(inputs) if each.exists()]
        for path in self.paths:
            if path.is_dir():
                raise InputError(f"{path}: this is a folder; give a file's name")
            # Writing makes missing folders, after which `new/../prices.csv` is the input too.
            if (target := path.resolve()).exists() and any(map(target.samefile, inputs)):
                raise InputError(f"{path}: this is one of the inputs; write to another file")
        for one, other in combinations(self.paths, 2):
            if one.resolve() == other.resolve():
                raise InputError(f"{other}: two outputs have this name; give each its own")
        for path in filter(None, (self.schedule, self.accounts, self.prices)):
            if path.suffix.lower() in _NOT_A_TABLE:
                raise InputError(f"{path}: this is a table, so let its name end in .csv or .xlsx")
        if self.plot:
            from ucbench.report.plots.style import FORMATS

            if self.plot.suffix.lower().removeprefix(".") not in FORMATS:
                raise InputError(f"{self.plot}: a plot's name must end in .png, .svg or .pdf")

    def skip(self) -> None:
        for path in self.paths:
            warn(f"{path} was not written, as there is no schedule")

    def write(
        self, problem: "Problem", schedule: "Schedule | None", figure: Callable[[], "Figure"] | None = None
    ) -> None:
        """`figure` draws the plot, and is called only if that is asked for."""
        if schedule is None:
            self.skip()
            return
        if self.schedule:
            write_schedule(problem, schedule, self.schedule)
        if self.accounts:
            from ucbench.report.accounts import write_accounts

            write_accounts(problem, schedule, self.by, self.accounts)
        if figure:
            self.write_plot(figure)

    def write_plot(self, figure: Callable[[], "Figure"]) -> None:
        if self.plot:
            from ucbench.report.plots.style import save_figure

            save_figure(figure(), self.plot)


def write_schedule(problem: "Problem", schedule: "Schedule", path: Path) -> None:
    import polars as pl

    from ucbench.inputs.after import BEFORE, stated_history
    from ucbench.model.frame import schedule_frame
    from ucbench.report.workbook import Sheet, write_tables

    frame = schedule_frame(problem, schedule)
    if history := stated_history(problem):
        frame = frame.with_columns(pl.Series(BEFORE, [history]).extend_constant(None, problem.steps - 1))
    write_tables(
        path,
        [Sheet("Schedule", frame, keeps_names=True, clock=problem.clock, synthetic=problem.origin.synthetic)],
        problem.origin.currency,
    )
