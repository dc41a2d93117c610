"""`make regress`: fails where the working tree is worse than a base commit, measured on this machine."""

import argparse
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter
from pathlib import Path

from benchmarks.regress_measure import CASES, Case, measure
from ucbench.bench.gate.checks import DEFAULT_THRESHOLD
from ucbench.bench.gate.comparison import Comparison, Severity
from ucbench.bench.gate.runs import Measurement
from ucbench.bench.gate.verdict import Verdict, judge
from ucbench.model.errors import InputError
from ucbench.model.status import Status
from ucbench.report.comparison.verdict import print_verdict

ROOT = Path(__file__).resolve().parent.parent
_UPSTREAM_MAINS = ("main@{upstream}", "upstream/main", "origin/main")
_MOST_ATTEMPTS = 3


def _git(tree: Path, *arguments: str) -> str | None:
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=tree, capture_output=True, encoding="utf-8", errors="replace"
        )
    except FileNotFoundError:
        return None
    return done.stdout.strip() if done.returncode == 0 else None


def _commit(tree: Path, name: str) -> str | None:
    return _git(tree, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}")


def find_base(tree: Path, asked: str) -> str | None:
    """The commit asked for, else the one at which this work left the upstream main, else the parent."""
    if asked:
        if commit := _commit(tree, asked):
            return commit
        raise InputError(f"BASE={asked}: there is no such commit here; a shallow clone must fetch it first")
    upstream = next(filter(None, (_commit(tree, name) for name in _UPSTREAM_MAINS)), None)
    fork = upstream and (_git(tree, "merge-base", "HEAD", upstream) or upstream)
    # On main itself with nothing changed, that commit is the working tree, and would always pass.
    if fork and (fork != _commit(tree, "HEAD") or _git(tree, "status", "--porcelain", "--", "ucbench")):
        return fork
    return _commit(tree, "HEAD^")


def export(tree: Path, commit: str) -> Path | None:
    """The commit's package in a scratch folder. The latest is kept, and with it what numba has compiled."""
    scratch = tree / "build" / "regress"
    if not (scratch / commit).is_dir():
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=scratch) as name:
            archive = Path(name, "base.zip")
            if _git(tree, "archive", f"--output={archive}", commit, "ucbench") is None:
                return None
            with zipfile.ZipFile(archive) as content:
                content.extractall(Path(name, "tree"))
            Path(name, "tree").rename(scratch / commit)
    return scratch / commit


def regress(base: Path, tree: Path, threshold: float = DEFAULT_THRESHOLD) -> int:
    """The exit code. A regression must show twice, and a cell in doubt is measured again too."""
    cases, latest = list(CASES), dict[Case, Comparison]()
    seen = Counter[tuple[Case, str]]()
    for attempt in range(_MOST_ATTEMPTS):
        if attempt:
            print(f"Measuring again: {'; '.join(f'{c.solver} on {c.unit}' for c in cases)}.\n", flush=True)
        before, now = measure(base, tree, cases)
        if errors := _errors(now):
            print(f"FAILED: the working tree cannot run: {errors[0]}")
            return 1
        if len(errors := _errors(before)) == len(CASES):
            print(f"PASSED without a comparison: the base has no ucbench that can run ({errors[0]}).")
            return 0
        latest |= zip(cases, judge(before, now, threshold).comparisons, strict=True)
        seen.update({(case, name) for case in cases for name in _regressed(latest[case])})
        cases = [c for c in cases if _regressed(latest[c]) or (latest[c].time_ratio or 0) > threshold]
        if not cases or 2 in seen.values():
            break
    print_verdict(Verdict(list(latest.values()), threshold))
    if 2 in seen.values():
        print("\nFAILED: a regression showed in two measurements.")
        return 1
    print("\nPASSED: no regression showed twice." if seen or cases else "\nPASSED.")
    return 0


def _regressed(comparison: Comparison) -> list[str]:
    return [note.measure for note in comparison.notes if note.severity == Severity.REGRESSION]


def _errors(side: list[Measurement]) -> list[str]:
    return [f"{each.cell.solver}: {each.cell.reason}" for each in side if each.cell.status == Status.ERROR]


def main(arguments: list[str] | None = None, tree: Path = ROOT) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--base", default="", help="a commit (default: the upstream main, else the parent)")
    try:
        commit = find_base(tree, parser.parse_args(arguments).base)
    except InputError as error:
        parser.error(str(error))
    if commit is None:
        print("PASSED without a comparison: there is no base commit.")
        return 0
    base = export(tree, commit)
    if base is None:
        print(f"PASSED without a comparison: the base {commit[:10]} has no ucbench.")
        return 0
    print(
        f"Measuring the base {commit[:10]} and the working tree in turn; new code compiles first.\n",
        flush=True,
    )
    return regress(base, tree)


if __name__ == "__main__":
    sys.exit(main())
