"""The schedule and the plot that a command is asked to write."""

from pathlib import Path
from typing import TYPE_CHECKING

from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.model.problem import Problem
    from ucbench.model.schedule import Schedule

_NOT_CSV = (".xlsx", ".xls", ".parquet", ".json", ".toml", ".gz", ".zip", ".png", ".svg", ".pdf")


def check_outputs(problem: "Problem", schedule: Path | None, plot: Path | None) -> None:
    """Before the solver runs, which may take long."""
    from ucbench.inputs.config.files import input_files

    for path in filter(None, (schedule, plot)):
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; give a file's name")
        # Writing makes missing folders, after which `new/../prices.csv` is the input too.
        target = path.resolve()
        if target.exists() and any(
            each.exists() and target.samefile(each) for each in input_files(problem.origin)
        ):
            raise InputError(f"{path}: this is one of the inputs; write to another file")
    if schedule and schedule.suffix.lower() in _NOT_CSV:
        raise InputError(f"{schedule}: the schedule is written as CSV, so let its name end in .csv")
    if plot:
        from ucbench.report.plots.style import FORMATS

        if plot.suffix.lower().removeprefix(".") not in FORMATS:
            raise InputError(f"{plot}: a plot's name must end in .png, .svg or .pdf")


def write_schedule(problem: "Problem", schedule: "Schedule", path: Path) -> None:
    from ucbench.inputs.schedule_file import schedule_csv
    from ucbench.report.files import write_file

    write_file(path, schedule_csv(problem, schedule))
