"""`make paper`: the paper's horizons, its sensitivity study and its illustrations, in one report."""

import argparse
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import ucbench
from benchmarks.paper_figures import illustrations
from ucbench.bench.records.store import read_record
from ucbench.cli.output import warn
from ucbench.model.problem import Problem
from ucbench.report.compose import compose, pictures
from ucbench.report.publish import write_page, write_tables
from ucbench.report.rendering.document import Document
from ucbench.report.view import View

CONFIGS = Path(__file__).resolve().parent.parent / "configs"
CONFIG = CONFIGS / "ccgt.toml"
_SWEEPS = ("--factors=0.25,0.5,0.75,1,1.25,1.5,2", "--gaps=0.1,0.02,0.001,0")


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prices", help="a price file in place of the synthetic year")
    parser.add_argument("--column", help="its price column")
    parser.add_argument("--horizons", default="paper")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each cell")
    parser.add_argument("--out", type=Path, default=Path("results"))
    parser.add_argument("--name", default=f"paper-{datetime.now():%Y%m%d-%H%M%S}")
    return parser.parse_args()


def _ucbench(command: str, name: str, options: argparse.Namespace, *more: str) -> int:
    shared = {"prices": options.prices, "column": options.column, "time-limit": options.time_limit}
    flags = [
        f"--{flag}={value}" for flag, value in (shared | {"out": options.out, "name": name}).items() if value
    ]
    code = subprocess.run(
        [sys.executable, "-m", "ucbench", command, str(CONFIG), *flags, *more, "--no-report"]
    ).returncode
    # A finding leaves a record, and belongs in the report.
    if code not in (0, 1):
        sys.exit(code)
    return code


def publish(folders: list[Path], problem: Problem, time_limit_s: float) -> None:
    """Write one report on all the runs into the folder of the first."""
    records = [read_record(folder) for folder in folders]
    document = Document(pictures=illustrations(problem, CONFIGS, time_limit_s))
    for view in map(View.of, records):
        part = compose(view)
        if view.record is not records[0]:
            part.key_tables, part.tables = [], part.key_tables + part.tables
        document.add(part)
        document.pictures += pictures(view)
    document.pictures.sort(key=lambda picture: picture.name)
    write_tables(document, folders[0])
    write_page(records, document, folders[0])


def main() -> int:
    options = _options()
    names = options.name, f"{options.name}-sensitivity"
    try:
        problem = ucbench.load(CONFIG, options.prices, column=options.column)
        codes = [
            _ucbench("run", names[0], options, f"--horizons={options.horizons}"),
            _ucbench("sensitivity", names[1], options, *_SWEEPS),
        ]
        publish([options.out / name for name in names], problem, options.time_limit)
    except ucbench.InputError as error:
        warn(str(error), label="error")
        return 2
    print(f"The whole evaluation: {options.out / names[0] / 'report.html'}")
    return max(codes)


if __name__ == "__main__":
    sys.exit(main())
