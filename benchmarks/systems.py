"""`lagrange` on the cases of pglib-uc, on all cores.

A time is that of the whole `ucbench.solve` call on a loaded system for which nothing is prepared. A pass is
one `np.cumsum` over a year of quarter-hourly prices, and is timed in turns with each case. A row has its
slowest case.
"""

import math
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import psutil

import ucbench
from benchmarks.inputs import YEARS
from benchmarks.system_cases import ARCHIVE, GAPS, Case, timed, unpacked
from benchmarks.timing import Row, medians, seconds, show
from ucbench.model.system.problem import System

_PASSES = {"ca": (25_000, 4_000), "ferc": (40_000, 8_000), "rts_gmlc": (40_000, 8_000)}  # must and aim
_FINE_GAP, _LIMIT_S, _ROUNDS, _COPIES = 1e-4, 30.0, 3, 10


def rows() -> Iterator[Row]:
    if not ARCHIVE.exists():
        yield Row("Systems", None, "", note=f"needs pglib-uc/{ARCHIVE.name} in UCBENCH_REAL_DATA")
        return
    with unpacked() as cases:
        ferc = next(case for case in cases if case.family == "ferc")
        ucbench.solve(ucbench.load_system(ferc.path))  # compiles
        for family in GAPS:
            yield from _family(family, [case for case in cases if case.family == family])
        yield from _fine_gap([case for case in cases if case.family != "rts_gmlc"])
        yield _memory(ferc)
        yield _copies(ferc)


def _family(family: str, cases: list[Case]) -> Iterator[Row]:
    one_pass = partial(seconds, partial(np.cumsum, ucbench.load(*YEARS["synthetic year"]).price_eur_per_mwh))
    passes, times, excess = {}, [], {}
    for case in cases:
        system, samples = ucbench.load_system(case.path), []
        for _ in range(_ROUNDS):
            taken, solution = timed(system, GAPS[family], _LIMIT_S)
            samples.append((taken, medians({"pass": one_pass}, 5)["pass"]))
        case.check(solution)
        times.append(statistics.median(each[0] for each in samples))
        passes[case.name] = times[-1] / statistics.median(each[1] for each in samples)
        if math.isfinite(case.best_cost) and solution.cost_eur:
            excess[case.name] = 100 * (solution.cost_eur / case.best_cost - 1)
    slowest, (must, aim) = max(passes, key=passes.__getitem__), _PASSES[family]
    note = f"{slowest}; the {len(cases)} cases take {min(times):.2f} to {max(times):.2f} s"
    note += f", and {statistics.median(passes.values()):,.0f} passes at the median"
    yield Row(
        f"{family}, to a proven {100 * GAPS[family]:g} %", passes[slowest], "passes", must, aim, note=note
    )
    if excess:
        worst = max(excess, key=excess.__getitem__)
        yield Row(f"{family}, above the best published cost", excess[worst], "%", aim=0.1, note=worst)


def _fine_gap(cases: list[Case]) -> Iterator[Row]:
    times = {}
    for case in cases:
        times[case.name], solution = timed(ucbench.load_system(case.path), _FINE_GAP, _LIMIT_S)
        case.check(solution)
    slowest, name = max(times, key=times.__getitem__), "ca and ferc, to a proven 0.01 %"
    yield Row(
        f"{name}, the faster half", statistics.median_low(times.values()), "s", must=30, note="timed once"
    )
    yield Row(f"{name}, all", times[slowest], "s", aim=10, note=slowest)


def _memory(case: Case) -> Row:
    command, peak = [sys.executable, "-m", "ucbench", "solve", str(case.path)], 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        while child.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, psutil.Process(child.pid).memory_info().rss)
            time.sleep(0.002)
    megabytes = None if child.returncode else peak / 1e6
    return Row("Memory of `ucbench solve` for a ferc case", megabytes, "MB", 500, 150, note=case.name)


def _copies(case: Case) -> Row:
    one = ucbench.load_system(case.path)
    many = _copied(one, _COPIES)
    times = medians({"one": lambda: timed(one, 0.001, 120)[0], "many": lambda: timed(many, 0.001, 120)[0]}, 1)
    note = f"{len(many.units):,} units take {times['many']:.1f} s"
    return Row(
        "Ten copies of a ferc fleet", times["many"] / times["one"], "times the time", 15, 10, note=note
    )


def _copied(system: System, count: int) -> System:
    return replace(
        system,
        units=tuple(
            replace(each, unit=replace(each.unit, name=f"{each.unit.name} #{copy}"))
            for copy in range(count)
            for each in system.units
        ),
        demand_mw=count * system.demand_mw,
        reserve_mw=count * system.reserve_mw,
        renewables=tuple(
            replace(each, p_min_mw=count * each.p_min_mw, p_max_mw=count * each.p_max_mw)
            for each in system.renewables
        ),
    )


if __name__ == "__main__":
    show(rows())
