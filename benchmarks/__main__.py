"""`make bench`: the speed targets, as one Markdown table. Exits 1 if one that must hold is missed."""

import argparse
import os
from collections.abc import Iterator
from importlib import import_module

from benchmarks.timing import Row, show

PARTS = (
    "solvers",
    "data_sheet",
    "reserves",
    "modes",
    "caps",
    "hard",
    "ordinary",
    "systems",
    "rolling_system",
    "valuation",
    "what_if",
    "startup",
    "loading",
    "throughput",
    "peer",
    "milp",
    "milp_eaopack",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--release", help="a tag or commit to compare speeds with")
    arguments = parser.parse_args()
    parts = arguments.parts or PARTS
    if arguments.release:
        os.environ["UCBENCH_RELEASE"] = arguments.release
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    measured: list[Row] = []

    def measure() -> Iterator[Row]:
        for part in parts:
            for row in import_module(f"benchmarks.{part}").rows():
                measured.append(row)
                yield row

    show(measure())
    raise SystemExit(any(row.verdict == "MISSED" for row in measured))


if __name__ == "__main__":
    main()
