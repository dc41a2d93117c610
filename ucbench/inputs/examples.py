"""The example configs and prices that `ucbench init` writes."""

from pathlib import Path

import ucbench

# By name, since in a checkout users keep their own configs and licensed prices in the same folders.
EXAMPLES = (
    "configs/ccgt.toml",
    "configs/data-sheet.toml",
    "configs/reserves.toml",
    "configs/caps.toml",
    "configs/begun-ramp.toml",
    "configs/clipped-cold-start.toml",
    "configs/derating.toml",
    "configs/system/island.toml",
    "configs/system/synthetic-week.csv",
    "configs/system/units/coal.toml",
    "configs/system/units/engines.toml",
    "configs/system/units/gas-turbine.toml",
    "configs/system/units/small-ccgt.toml",
    "examples/threshold.py",
    "configs/next-year.toml",
    "configs/synthetic-curve-2018.csv",
    "configs/modes.toml",
    "configs/heat.toml",
    "configs/synthetic-heat-2017.csv",
    "prices/README.md",
    "prices/synthetic-2017.csv",
    "prices/synthetic-reserves-2017.csv",
)


def example_folder() -> Path:
    """A wheel has the examples inside the package, and a checkout beside it."""
    package = Path(ucbench.__file__).parent
    return package / "examples" if (package / "examples").is_dir() else package.parent


def example_files() -> dict[str, bytes]:
    return {name: (example_folder() / name).read_bytes() for name in EXAMPLES}
