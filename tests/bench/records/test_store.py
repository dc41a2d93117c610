import json
from dataclasses import replace
from functools import partial, partialmethod
from itertools import count
from pathlib import Path

import pytest

from ucbench import InputError
from ucbench.bench.records import store
from ucbench.bench.records.folder import RecordWriter, new_folder
from ucbench.bench.records.record import Cell, Machine, Record
from ucbench.bench.records.store import JOURNAL, RECORD, Entry, find_runs, read_record, write_record

VERSION_1 = Path(__file__).parents[1] / "version-1"
MACHINE = Machine(host="h", system="s", cpu="c", cores=1, memory_mb=1, python="3")


def entry(steps):
    return Entry(cells=[Cell(unit="Tromsø", prices="p", solver="s", steps=steps, status="optimal")])


def edited(folder, old, new):
    text = (VERSION_1 / RECORD).read_text(encoding="utf-8")
    assert old in text
    (folder / RECORD).write_text(text.replace(old, new, 1), encoding="utf-8")
    return folder


def test_a_stored_record_of_version_1_opens_and_is_written_back_whole(tmp_path):
    record = read_record(VERSION_1)
    (cell,) = record.cells
    assert (cell.solver, cell.steps, cell.status, len(cell.times_s)) == ("dpsp", 96, "optimal", 2)
    assert cell.revenue_eur < record.upper_bounds[0].revenue_eur
    assert cell.host in record.machines and record.instances[0].synthetic
    write_record(record, tmp_path)
    assert read_record(tmp_path) == record


def test_an_older_record_is_migrated(monkeypatch):
    monkeypatch.setattr(store, "FORMAT_VERSION", 2)
    monkeypatch.setitem(store.MIGRATIONS, 1, lambda document: document | {"name": "migrated"})
    record = read_record(VERSION_1)
    assert (record.name, record.format_version) == ("migrated", 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 99', "version 99.*upgrade"),
        ('"format_version": 1', '"format": 1', "not a ucbench record"),
        ('"cells": [', '"cells": [[', "damaged"),
        ('"status": "optimal"', '"status": "fine"', r"cells\[0\].status"),
        ('"time_s": ', '"time_s": NaN, "was": ', r"samples\[0\].time_s"),
    ],
)
def test_a_record_that_cannot_be_read_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"run.json: .*{message}"):
        read_record(edited(tmp_path, old, new))


def test_a_journal_cut_anywhere_gives_its_whole_cells(tmp_path):
    write_record(Record(name="r", complete=False), tmp_path)
    first, second = entry(1).line(), entry(2).line()
    for cut in range(len(second) - 1):
        (tmp_path / JOURNAL).write_bytes(first + second[:cut])
        assert [cell.steps for cell in read_record(tmp_path).cells] == [1]
    (tmp_path / JOURNAL).write_bytes(first.replace(b'"steps": 1', b'"steps": 7') + second + second)
    assert [cell.steps for cell in read_record(tmp_path).cells] == [2]


def test_a_torn_line_does_not_swallow_the_next_sittings_first_cell(tmp_path):
    write_record(Record(name="r", complete=False), tmp_path)
    (tmp_path / JOURNAL).write_bytes(entry(1).line() + entry(2).line()[:30])
    RecordWriter(read_record(tmp_path), tmp_path).add(entry(3), MACHINE)
    assert [cell.steps for cell in read_record(tmp_path).cells] == [1, 3]
    assert all(map(json.loads, (tmp_path / JOURNAL).read_bytes().splitlines()))


@pytest.mark.parametrize("refusals", [2, 10**9])
def test_closing_waits_for_a_reader_that_windows_protects(tmp_path, monkeypatch, refusals):
    writer, attempts = RecordWriter(Record(name="r", complete=False), tmp_path), count()
    rename, unlink = Path.replace, Path.unlink

    def unless_open(action, path, *more, **options):
        if path.name == JOURNAL or (more and next(attempts) < refusals):
            raise PermissionError(13, "Access is denied")
        return action(path, *more, **options)

    writer.add(entry(1), MACHINE)
    monkeypatch.setattr(Path, "replace", partialmethod(partial(unless_open, rename)))
    monkeypatch.setattr(Path, "unlink", partialmethod(partial(unless_open, unlink)))
    writer.record.complete = True
    if refusals == 2:
        writer.close()
    else:
        monkeypatch.setattr("ucbench.bench.records.folder._WAIT_FOR_READER_S", 0)
        with pytest.raises(InputError, match=r"run\.json: Access is denied; close any program"):
            writer.close()
    record = read_record(tmp_path)
    assert (len(record.cells), record.complete) == (1, refusals == 2)


def test_extra_cells_in_the_record_and_in_the_journal_count_once(tmp_path):
    extra = Entry(extra_cells=entry(1).cells)
    write_record(Record(name="r", complete=False, extra_cells=extra.extra_cells), tmp_path)
    (tmp_path / JOURNAL).write_bytes(extra.line() + Entry(extra_cells=entry(2).cells).line())
    record = read_record(tmp_path)
    assert ([cell.steps for cell in record.extra_cells], record.cells) == ([1, 2], [])


def test_unlike_machines_of_one_name_are_kept_apart(tmp_path):
    writer = RecordWriter(Record(name="r", complete=False), tmp_path)
    machines = [MACHINE, replace(MACHINE, cpu="other"), replace(MACHINE, control_s=[1.0])]
    for steps, machine in enumerate(machines):
        writer.add(entry(steps), machine)
    record = read_record(tmp_path)
    assert [cell.host for cell in record.cells] == ["h", "h (2)", "h"]
    assert record.machines["h (2)"].cpu == "other"


def test_runs_of_the_same_second_get_their_own_folders(tmp_path):
    folders = [new_folder(tmp_path, None, "run") for _ in range(3)]
    for folder in folders[:2]:
        write_record(Record(name=folder.name), folder)
    assert len(set(folders)) == 3
    assert find_runs(tmp_path) == sorted(folders[:2])
    assert find_runs(folders[0]) == folders[:1]
