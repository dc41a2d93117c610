"""`make regress` on small repositories whose ucbench is a stand-in, so that nothing has to compile."""

import shutil
import subprocess

import pytest

from benchmarks import regress, regress_measure

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")

STAND_IN = """
from types import SimpleNamespace

def load(config, prices):
    return SimpleNamespace(head=int)

def solve(problem, solver):
    print("a solver's chatter")
    return SimpleNamespace(status="optimal", reason="", revenue_eur={revenue}, bound_eur=None, counters={{}})
"""
GOOD = STAND_IN.format(revenue=1)


@pytest.fixture
def tree(tmp_path, monkeypatch):
    # Too few workers for a verdict on time, which a test must not depend on.
    monkeypatch.setattr(regress_measure, "WORKERS_A_SIDE", 1)
    monkeypatch.setattr(regress_measure, "_ROUNDS", 1)
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs" / "ccgt.toml").write_text("[fuel]", encoding="utf-8")
    git(tmp_path, "init", "--initial-branch=main")
    return tmp_path


def git(tree, *arguments):
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    return subprocess.run(
        ["git", *settings, *arguments], cwd=tree, check=True, capture_output=True, text=True
    ).stdout


def commit(tree, source):
    if source is not None:
        (tree / "ucbench").mkdir(exist_ok=True)
        (tree / "ucbench" / "__init__.py").write_text(source, encoding="utf-8")
    git(tree, "add", ".")
    git(tree, "commit", "--allow-empty", "--message=change")
    return git(tree, "rev-parse", "HEAD").strip()


@pytest.mark.parametrize(
    ("sources", "code", "words"),
    [
        ([GOOD], 0, "there is no base commit"),
        ([None, GOOD], 0, "has no ucbench."),
        (["", GOOD], 0, "no ucbench that can run"),
        ([GOOD, GOOD], 0, "No regression in 5 cells"),
        ([GOOD, STAND_IN.format(revenue=2)], 1, "FAILED: a regression showed in two measurements"),
        (
            [GOOD, "import a_module_that_is_not_there"],
            1,
            "cannot run: dpsp: the worker died or hung: ModuleNot",
        ),
        (["", ""], 1, "the working tree cannot run"),
    ],
)
def test_outcomes(tree, capsys, sources, code, words):
    for source in sources:
        commit(tree, source)
    assert regress.main([], tree) == code
    assert words in capsys.readouterr().out


def test_a_regression_that_does_not_show_again_passes(tree, capsys):
    commit(tree, GOOD)
    # Each new process adds a character to the file, and only the first gets the revenue wrong.
    count = "with open(__file__ + '.count', 'a') as file: first = file.write('x') == file.tell()\n"
    commit(tree, count + STAND_IN.format(revenue="1 + first"))
    assert regress.main([], tree) == 0
    assert "Measuring again" in capsys.readouterr().out


def test_the_choice_of_base(tree):
    first, second, third = (commit(tree, f"# {number}") for number in range(3))
    assert regress.find_base(tree, "") == second
    assert regress.find_base(tree, "HEAD") == third
    git(tree, "update-ref", "refs/remotes/origin/main", first)
    assert regress.find_base(tree, "") == first
    git(tree, "update-ref", "refs/remotes/origin/main", third)
    assert regress.find_base(tree, "") == second
    (tree / "ucbench" / "__init__.py").write_text("# changed", encoding="utf-8")
    assert regress.find_base(tree, "") == third


def test_an_unknown_base_is_bad_usage(tree):
    with pytest.raises(SystemExit, match="2"):
        regress.main(["--base", "no-such-commit"], tree)
