"""The manual's commands run where their pages say, and its links lead somewhere."""

import json
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.helpers import ROOT
from tests.inputs.test_systems import CASE

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"(?ms)^```(\w*)\n(.*?)^```")
# The last of two equal options holds. The soak sets UCBENCH_EVERY_CASE, and runs the commands as they stand.
SHORTER = {
    "run": "--horizons 4 --repeats 1 --jobs 1",
    "paper": "--horizons 4 --repeats 1 --jobs 1",
    "sensitivity": "--steps 4 --repeats 1 --jobs 1",
}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def matches(word):
    """What a shell makes of a word."""
    return sorted(map(str, Path().glob(word))) if "*" in word else [word]


def commands(page):
    blocks = [text for kind, text in FENCE.findall(page.read_text(encoding="utf-8")) if kind == "sh"]
    return [
        line
        for text in blocks
        for line in text.replace("\\\n", " ").splitlines()
        if line.startswith("ucbench ")
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=name_of)
def test_the_commands_of_a_page_run_after_init(cli, page, tmp_path, monkeypatch):
    cli("init", tmp_path)
    monkeypatch.chdir(tmp_path)
    shutil.copy("prices/synthetic-2017.csv", "download.csv")
    Path("2020-01-27.json").write_text(json.dumps(CASE), encoding="utf-8")
    for line in commands(page):
        words = [each for word in shlex.split(line, comments=True)[1:] for each in matches(word)]
        if not os.environ.get("UCBENCH_EVERY_CASE"):
            words += SHORTER.get(words[0], "").split()
        done = cli(*words)
        assert done.code == int(line.endswith("# exits with 1")), f"{line}\n{done.err}"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", page.read_text(encoding="utf-8")))
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_of_a_page(page):
    dead = []
    prose = re.sub(r"(?m)^    .*|`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    for link in re.findall(r"\]\(([^)\s]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if "://" not in link and (not target.exists() or (anchor and anchor not in anchors(target))):
            dead.append(link)
    assert dead == []


def test_the_pages_that_the_source_names_exist():
    sources = [
        path
        for folder in ("ucbench", "benchmarks", "configs")
        for path in (ROOT / folder).rglob("*.*")
        if path.suffix in (".py", ".toml")
    ]
    named = {
        name for path in sources for name in re.findall(r"docs/[\w/-]+\.md", path.read_text(encoding="utf-8"))
    }
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
