"""`ucbench init`: a folder in which the examples run."""

from pathlib import Path
from typing import Annotated

import typer

from ucbench.cli.output import printable, warn
from ucbench.inputs.examples import example_files
from ucbench.inputs.new_files import occupied, write_missing


def command(folder: Annotated[Path, typer.Argument(help="Where to write; it is made if need be.")]) -> None:
    """Write the example configs and the synthetic prices. No file is overwritten."""
    files = example_files()
    for name in occupied(folder, files):
        warn(f"{folder / name} differs from the example, and was kept")
    for path in write_missing(folder, files):
        print(printable(f"Wrote {path}"))
    print(printable(f"Next, in {folder}: ucbench run configs/ccgt.toml --horizons 96,672,35040"))
