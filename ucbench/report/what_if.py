"""A what-if as tables and as JSON."""

from pathlib import Path
from typing import Any

import polars as pl

from ucbench.report.accounts import input_frame
from ucbench.report.workbook import Sheet, is_workbook, write_tables
from ucbench.what_if.outages import Outage
from ucbench.what_if.study import Study
from ucbench.what_if.variants import Case

_SUMS = ("hours", "energy_mwh", "fuel_mwh", "co2_t")
_TEXTS = ("name", "status", "reason")


def case_facts(case: Case) -> dict[str, Any]:
    accounts = case.optimum.accounts
    return {
        "name": case.name,
        "revenue_eur": case.optimum.revenue_eur,
        "difference_eur": case.difference_eur,
        "uncertainty_eur": case.uncertainty_eur,
        "starts": sum(accounts.starts.values()) if accounts else None,
        **{name: getattr(accounts, name, None) for name in _SUMS},
        "status": case.optimum.status.value,
        "reason": case.optimum.reason,
    }


def _outage_facts(outage: Outage) -> dict[str, Any]:
    return vars(outage) | {name: getattr(outage, name).isoformat() for name in ("begin", "end")}


def study_facts(study: Study) -> dict[str, Any]:
    problem, base = study.problem, case_facts(study.base)
    best, worst = list(map(_outage_facts, study.best_and_worst)) or (None, None)
    return {
        "unit": problem.unit.name,
        "currency": problem.origin.currency,
        "synthetic": problem.origin.synthetic,
        **{name: value for name, value in base.items() if name not in ("name", "difference_eur")},
        "uncertainty_eur": study.base.optimum.open_eur,
        "cases": list(map(case_facts, study.cases)),
        "outages": list(map(_outage_facts, study.outages)),
        "best_outage": best,
        "worst_outage": worst,
        "notices": list(problem.origin.notices),
    }


def _case_frame(study: Study) -> pl.DataFrame:
    rows = [case_facts(case) for case in (study.base, *study.cases)]
    schema = {
        name: pl.String if name in _TEXTS else pl.Int64 if name == "starts" else pl.Float64
        for name in rows[0]
    }
    frame = pl.DataFrame(rows, schema).drop("reason").rename({"revenue_eur": "margin_eur"})
    return frame.with_columns(pl.col(pl.Float64).round(2))


def _outage_frame(study: Study) -> pl.DataFrame:
    """A workbook knows no zones, and each outage begins at midnight, so its day says all."""
    rows = [
        (each.begin.date(), each.cost_eur, each.uncertainty_eur, each.status.value) for each in study.outages
    ]
    schema = {"begin": pl.Date, "cost_eur": pl.Float64, "uncertainty_eur": pl.Float64, "status": pl.String}
    return pl.DataFrame(rows, schema, orient="row").with_columns(pl.col("uncertainty_eur").round(2))


def write_study(study: Study, path: Path) -> None:
    """A workbook has a sheet for each table. CSV has one table, so with both an outage is a case."""
    origin, cases, outages = study.problem.origin, _case_frame(study), _outage_frame(study)
    tables = {"Cases": cases} if study.cases or is_workbook(path) else {}
    if study.outages:
        own = {f"Outages of {study.outage}": outages}
        tables = tables | own if study.cases else own | tables
    if len(tables) > 1 and not is_workbook(path):
        as_cases = outages.with_columns(
            name=pl.format("outage from {}", "begin"),
            margin_eur=(cases["margin_eur"][0] - pl.col("cost_eur")).round(2),
            difference_eur=pl.Series(
                [each.cost_eur and -each.cost_eur for each in study.outages], dtype=pl.Float64
            ),
        )
        tables = {"Cases": pl.concat([cases, as_cases], how="diagonal")}
    sheets = [Sheet(title, frame, synthetic=origin.synthetic) for title, frame in tables.items()]
    write_tables(path, [*sheets, Sheet("Inputs", input_frame(study.problem))], origin.currency)
