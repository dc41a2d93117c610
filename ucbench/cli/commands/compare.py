"""`ucbench compare`: stored runs side by side, or judged against a baseline."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ucbench.cli.output import warn
from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from ucbench.bench.records.record import Record
    from ucbench.report.rendering.document import Document

_GATE = "With --baseline"


def command(
    directories: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="A run's folder, or a folder of runs.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the tables, figures and a page into this folder."),
    ] = None,
    baseline: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Judge the runs against these, and exit 1 on a regression."),
    ] = None,
    threshold: Annotated[
        float | None,
        typer.Option(
            metavar="RATIO",
            help="How far time, memory and work may grow (default: 1.25).",
            rich_help_panel=_GATE,
        ),
    ] = None,
    pool: Annotated[
        bool,
        typer.Option(
            "--pool", help="Take each side's runs as repeats, one sample each.", rich_help_panel=_GATE
        ),
    ] = False,
    strict: Annotated[
        bool,
        typer.Option("--strict", help="Also exit 1 where a cell cannot be judged.", rich_help_panel=_GATE),
    ] = False,
) -> None:
    """Set stored runs side by side, or judge them against a baseline."""
    if out is not None:
        _check_out(out)
    if baseline is not None:
        raise typer.Exit(_gate(directories, baseline, out, threshold, pool=pool, strict=strict))
    if threshold is not None or pool or strict:
        raise InputError("--threshold, --pool and --strict need --baseline DIR")
    raise typer.Exit(_side_by_side(directories, out))


def _check_out(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise InputError(f"--out: {out} is a file, not a folder")
    if (out / "run.json").exists() or (out / "value.json").exists():
        raise InputError(f"--out: {out} holds a run, whose report would be lost; give a folder of its own")


def _write(records: "Sequence[Record]", document: "Document", out: Path) -> None:
    from ucbench.report.comparison.figures import comparison_pictures
    from ucbench.report.publish import write_page, write_tables

    write_tables(document, out)
    document.pictures = comparison_pictures(records)
    write_page(records, document, out, "comparison of runs")
    warn(f"saved in {out}; open {out / 'report.html'}")


def _side_by_side(directories: list[Path], out: Path | None) -> int:
    from ucbench.bench.gate.runs import read_runs
    from ucbench.bench.records.contradictions import contradictions
    from ucbench.report.comparison.side_by_side import comparison_report, named_apart
    from ucbench.report.rendering.table import say

    runs, damaged = read_runs(directories)
    for message in damaged:
        warn(message, label="damaged record")
    if not runs:
        valuations = any(
            any(each.glob(name)) for each in directories for name in ("value.json", "*/value.json")
        )
        hint = "; a valuation is no benchmark run, and has its own report.html" if valuations else ""
        raise InputError(f"{', '.join(map(str, directories))}: no run that can be read{hint}")
    records = named_apart(list(runs.values()))
    document = comparison_report(records)
    for sentence in (*document.findings, ""):
        say(sentence)
    for table in document.key_tables:
        table.print()
    if out:
        _write(records, document, out)
    found = [f"Contradiction in {run.name}: {text}." for run in runs.values() for text in contradictions(run)]
    for line in found:
        say(line)
    return 1 if found else 0


def _gate(
    directories: list[Path],
    baseline: Path,
    out: Path | None,
    threshold: float | None,
    *,
    pool: bool,
    strict: bool,
) -> int:
    from ucbench.bench.gate.checks import DEFAULT_THRESHOLD
    from ucbench.bench.gate.verdict import judge_folders
    from ucbench.report.comparison.verdict import print_verdict, verdict_report

    if threshold is not None and not 1 <= threshold < math.inf:
        raise InputError(
            f"--threshold is a ratio of at least 1, such as 1.25 for 25 % more; got {threshold:g}"
        )
    verdict = judge_folders(baseline, directories, threshold or DEFAULT_THRESHOLD, pool=pool)
    for message in verdict.damaged:
        warn(message, label="damaged record")
    print_verdict(verdict)
    if out and verdict.comparisons:
        _write(*verdict_report(verdict), out)
    return verdict.exit_code(strict=strict)
