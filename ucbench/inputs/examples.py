"""The example configs and prices that `ucbench init` writes."""

from pathlib import Path

import ucbench

# By name, since in a checkout users keep their own configs and licensed prices in the same folders.
EXAMPLES = (
    "configs/ccgt.toml",
    "configs/begun-ramp.toml",
    "configs/clipped-cold-start.toml",
    "configs/derating.toml",
    "prices/README.md",
    "prices/synthetic-2017.csv",
)


def example_files() -> dict[str, bytes]:
    """A wheel has them inside the package, and a checkout beside it."""
    package = Path(ucbench.__file__).parent
    root = package / "examples" if (package / "examples").is_dir() else package.parent
    return {name: (root / name).read_bytes() for name in EXAMPLES}
