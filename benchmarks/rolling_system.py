"""A system's year, a day at a time: the RTS-GMLC fleet against its own demand and renewables of 2020."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import ucbench
from benchmarks.inputs import REAL
from benchmarks.timing import Row
from ucbench.inputs.new_files import write_missing
from ucbench.inputs.pglib.configs import convert_case

_FLEET, _YEAR = REAL / "pglib-uc" / "rts_gmlc_2020-01-27.json", REAL / "rts-gmlc" / "2020.csv"
_SYSTEM = """\
timezone = "UTC"
units = ["units/*.toml"]
demand_mw = { file = "2020.csv", column = "demand_mw" }
reserve_mw = { file = "2020.csv", column = "demand_mw", scale = 0.03 }
"""
_CURTAILABLE = {"wind_mw": True, "pv_mw": True, "rooftop_pv_mw": False, "hydro_mw": False}


def write_system(folder: Path) -> Path:
    text = _SYSTEM
    for column, curtailable in _CURTAILABLE.items():
        series = f'{{ file = "2020.csv", column = "{column}" }}'
        text += f'[[renewable]]\nname = "{column}"\np_max_mw = {series}\n'
        text += "" if curtailable else f"p_min_mw = {series}\n"
    write_missing(folder / "units", convert_case(_FLEET, 1.0)[0])
    write_missing(folder, {"system.toml": text.encode(), "2020.csv": _YEAR.read_bytes()})
    return folder / "system.toml"


def rows() -> Iterator[Row]:
    seconds = gap = None
    if _FLEET.exists() and _YEAR.exists():
        with tempfile.TemporaryDirectory() as folder:
            system = ucbench.load_system(write_system(Path(folder)))
        ucbench.solve(system.head(48), every="1d", gap=0.01)  # compiles
        begun = time.perf_counter()
        solution = ucbench.solve(system, every="1d", look_ahead="1d", gap=0.01)
        seconds = time.perf_counter() - begun
        gap = 100 * (1.0 if solution.gap is None else solution.gap)
    yield Row("RTS-GMLC's year in daily windows, timed once", seconds, "s", must=300, aim=60)
    yield Row("Its proven gap", gap, "%", must=2, aim=1)
