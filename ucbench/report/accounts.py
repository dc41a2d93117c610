"""A schedule's accounts by period, and the workbook that holds them with the steps and the inputs."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

import ucbench
from ucbench.model.calendar import period_edges
from ucbench.model.frame import schedule_frame
from ucbench.model.period_accounts import period_accounts
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.report.workbook import Sheet, is_workbook, write_tables


def write_accounts(problem: Problem, schedule: Schedule, by: str, path: Path) -> None:
    names, sums = period_accounts(problem, schedule, by)
    periods = pl.DataFrame({"period": names, **sums})
    sheets = [Sheet("Periods", periods)]
    if is_workbook(path):
        synthetic = problem.origin.synthetic
        edges = period_edges(problem.clock, by).tolist()
        days = {
            "first_day": [problem.time_at(step).date() for step in edges[:-1]],
            "last_day": [problem.time_at(step - 1).date() for step in edges[1:]],
        }
        sheets = [
            Sheet(
                "Periods", pl.DataFrame({"period": names, **days, **sums}), total=True, synthetic=synthetic
            ),
            Sheet("Steps", schedule_frame(problem, schedule), clock=problem.clock, synthetic=synthetic),
            Sheet("Inputs", input_frame(problem)),
        ]
    write_tables(path, sheets, problem.origin.currency)


def input_frame(problem: Problem) -> pl.DataFrame:
    origin = problem.origin
    rows = [
        ("Unit", problem.unit.name),
        ("Config", origin.config_path),
        ("Prices", origin.prices_path + " (synthetic, not market data)" * origin.synthetic),
        ("From", problem.time_at(0).isoformat(" ", "minutes")),
        ("To", problem.time_at(problem.steps).isoformat(" ", "minutes")),
        ("Clock of all times", problem.timezone),
        ("Currency", origin.currency),
        ("Signs", "The margin is what is earned less all costs, and costs are positive numbers."),
        ("Made with", f"ucbench {ucbench.__version__}"),
        *(("Notice", notice) for notice in origin.notices),
        *((f"Override of {key}", value) for key, value in origin.overrides.items()),
        *_settings("", origin.config),
        *((f"SHA-256 of {role}", digest) for role, digest in origin.hashes.items()),
    ]
    return pl.DataFrame(
        {
            "input": [name for name, _ in rows],
            "value": pl.Series([_cell(value) for _, value in rows], dtype=pl.Object),
        }
    )


def _cell(value: Any) -> str | float:
    is_plain = isinstance(value, str | int | float) and not isinstance(value, bool)
    return value if is_plain else json.dumps(value)


def _settings(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Each key that is set, as `--set` names it."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _settings(f"{key}.{name}".lstrip("."), inner)
    elif value is not None and value is not False and value != []:
        yield key, value
