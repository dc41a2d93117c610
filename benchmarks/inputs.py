"""The units and prices that the benchmarks run on. `UCBENCH_REAL_DATA` names the folder of published data."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
UNITS = ROOT / "tests" / "data" / "units"
REAL = Path(os.environ.get("UCBENCH_REAL_DATA") or ROOT / "no real data")
YEARS = {
    "synthetic year": (ROOT / "configs" / "ccgt.toml", ROOT / "prices" / "synthetic-2017.csv"),
    "real 2024": (UNITS / "ccgt-2024.toml", REAL / "smard_de_2024_15min.csv"),
}
