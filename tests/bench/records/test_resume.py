import errno
import signal
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from ucbench.bench.records.store import find_runs, write_record

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals and limits")
HORIZONS = ("--horizons", "30,60,90")


def start_and_reach_60(lab):
    run = lab.start(".wait_at_60", *HORIZONS)
    lab.wait_for(lambda: lab.notes("pids"))
    return run


@pytest.mark.parametrize("how", [pytest.param("interrupt", marks=posix_only), "kill"])
def test_a_stopped_run_opens_and_resume_does_only_the_rest(lab, how):
    run = start_and_reach_60(lab)
    assert "still in progress" in lab.run(".wait_at_60", *HORIZONS, "--resume").err
    if how == "kill":
        run.kill()
    else:
        run.send_signal(signal.SIGINT)
    said = run.communicate()[1]
    assert how == "kill" or (run.returncode == 130 and "--resume" in said and "Traceback" not in said)
    lab.wait_for(lambda: not lab.survivors())
    before = lab.record()
    assert ([cell.steps for cell in before.cells], before.complete) == ([30], False)

    lab.write("go", "")
    lab.write("solves", "")
    unnamed = [word for word in lab.arguments(".wait_at_60", HORIZONS) if word not in ("--name", "r")]
    assert lab.cli(*unnamed, "--resume").code == 0
    after = lab.record()
    assert set(lab.notes("solves")) == {"60", "90"}
    assert [cell.steps for cell in after.cells] == [30, 60, 90]
    assert after.complete and after.cells[0] == before.cells[0]
    assert (len(after.machines), len(after.upper_bounds), len(after.resumptions)) == (1, 3, 1)
    assert {path.name for path in (lab.folder / "results/r").iterdir()} == {
        "run.json",
        "results.csv",
        "tables",
    }


def test_resume_refuses_what_has_changed(lab):
    start_and_reach_60(lab).kill()
    lab.wait_for(lambda: not lab.survivors())
    before = lab.record()

    def refusal(*more, **configs):
        outcome = lab.run(".wait_at_60", *HORIZONS, "--resume", *more, **configs)
        assert outcome.code == 2
        return outcome.err

    assert "gap was 0.02 and is 0.1" in refusal("--gap", 0.1)
    assert "horizons was 30,60,90 and is 30" in refusal("--horizons", 30)
    assert "timezone was not given and is UTC" in refusal("--timezone", "UTC")
    assert "b on prices is new" in refusal(configs=["unit.toml", lab.config("b.toml", "b")])
    assert "what --set gives differs" in refusal("--set", "unit.p_max_mw=150")
    assert "stamps was not given and is start" in refusal("--stamps", "start")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ucbench.__version__", "99")
        assert f"ucbench was {before.version} and is 99" in refusal()
    assert "no run to resume" in refusal("--name", "other")
    lab.prices("prices.csv", level=26)
    assert "prices.csv differs" in refusal()
    lab.config("unit.toml", p_max=201)
    assert "unit.toml differs" in refusal()
    assert lab.record() == before


@posix_only
def test_a_full_disk_keeps_the_finished_cells(lab, monkeypatch):
    import resource

    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # it would be cut short too
    configs = [lab.config(f"{number:02}.toml", f"u{number}") for number in range(12)]
    lab.cells(".off", "--name", "r", configs=configs)
    room = (lab.folder / "results/r/run.json").stat().st_size - 1000

    def run_with(room):
        limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room, room))
        run = lab.start(".off", "--name", "full", configs=configs, preexec_fn=limit)
        said = run.communicate()[1]
        assert run.returncode == 2 and "Traceback" not in said
        return said

    assert "--resume" not in run_with(room=100) and not (lab.folder / "results/full").exists()
    assert "--resume" in run_with(room)
    record = lab.record("full")
    assert record.cells and not record.complete
    assert lab.run(".off", "--name", "full", "--resume", configs=configs).code == 0
    assert [cell.key for cell in lab.record("full").cells] == [cell.key for cell in lab.record().cells]


def test_a_record_from_before_the_newer_options_resumes(lab):
    lab.cells(".off")
    record = lab.record()
    for name in ("extra_horizons", "where", "time_column", "period_column", "stamps", "unit"):
        del record.options[name]
    write_record(replace(record, complete=False, cells=[]), lab.folder / "results/r")
    assert len(lab.cells(".off", "--resume")) == 1


def test_a_full_disk_under_the_report_names_the_file(lab, monkeypatch):
    write = Path.write_bytes

    def write_bytes(path, content):
        if path.suffix == ".csv":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    outcome = lab.run(".off")
    assert outcome.code == 2 and "results.csv: No space left" in outcome.err


def test_a_run_never_overwrites_another(lab):
    cells = lab.cells(".off")
    outcome = lab.run(".off")
    assert outcome.code == 2 and "exists already" in outcome.err
    assert "finished already" in lab.run(".off", "--resume").err
    assert lab.record().cells == cells


def test_two_runs_at_once_do_not_collide(lab):
    arguments = [word for word in lab.arguments(".off", ()) if word not in ("--name", "r")]
    runs = [lab.python("-m", "ucbench", *arguments) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    records = [lab.record(folder.name) for folder in find_runs(lab.folder / "results")]
    assert [(record.complete, len(record.cells)) for record in records] == [(True, 1)] * 2
