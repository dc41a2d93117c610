"""A run's folder: locked by one process at a time, and brought up to date with every cell."""

import itertools
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ucbench.bench.isolation.system import try_lock
from ucbench.bench.records.record import Machine, Record
from ucbench.bench.records.store import JOURNAL, RECORD, Entry, write_record
from ucbench.model.errors import InputError

_LOCK = ".lock"
# The whole record is written and synced whenever that keeps its cost below this share of the run's time.
_CHECKPOINT_SHARE = 0.01
_WAIT_FOR_READER_S = 5.0


def new_folder(out: Path, name: str | None, prefix: str) -> Path:
    """Making a folder succeeds for one process alone, so two runs never share one."""
    if out.exists() and not out.is_dir():
        raise InputError(f"--out: {out} is a file, not a folder")
    out.mkdir(parents=True, exist_ok=True)
    stem = name or time.strftime(f"{prefix}-%Y%m%d-%H%M%S")
    for number in itertools.count(1):
        folder = out / (stem if number == 1 else f"{stem}-{number}")
        with suppress(FileExistsError):
            folder.mkdir()
            return folder
        if name:
            break
    raise InputError(f"{folder}: this run exists already; give another --name, or --resume to finish it")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    try:
        with (folder / _LOCK).open("ab") as lock:
            if not try_lock(lock):
                raise InputError(f"{folder}: this run is still in progress")
            yield
    except BaseException:
        # A run that saved nothing must not block its name. Others keep the file, for those who resume them.
        if not (folder / RECORD).exists():
            with suppress(OSError):
                (folder / _LOCK).unlink(missing_ok=True)
                folder.rmdir()
        raise
    with suppress(OSError):
        (folder / _LOCK).unlink()


class RecordWriter:
    """Adds to a record, in memory and in its folder."""

    def __init__(self, record: Record, folder: Path) -> None:
        self.record, self._folder = record, folder
        self._lock = threading.Lock()
        # This also takes in an earlier journal, whose last line may be torn.
        self._write_when_free()
        (folder / JOURNAL).write_bytes(b"")

    def add(self, entry: Entry, machine: Machine) -> None:
        with self._lock:
            for cell in entry.cells + entry.extra_cells:
                cell.host = self._label(machine)
                if cell.host not in self.record.machines:
                    entry.machines[cell.host] = machine
            entry.add_to(self.record)
            with (self._folder / JOURNAL).open("ab") as journal:
                journal.write(entry.line())
            if time.monotonic() > self._next_checkpoint:
                with suppress(PermissionError):  # Windows refuses while a reader has the file open
                    self._checkpoint()

    def close(self) -> None:
        """Move the journal into the record."""
        self._write_when_free()
        with suppress(PermissionError):  # a journal that a reader holds open repeats what the record has
            (self._folder / JOURNAL).unlink()

    def _write_when_free(self) -> None:
        """Windows refuses to replace a file that a reader, such as a virus scanner, has open."""
        deadline = time.monotonic() + _WAIT_FOR_READER_S
        while True:
            try:
                return self._checkpoint()
            except PermissionError as error:
                if time.monotonic() > deadline:
                    raise InputError(
                        f"{self._folder / RECORD}: {error.strerror}; close any program that has it open"
                    ) from None
                time.sleep(0.05)

    def _checkpoint(self) -> None:
        begun = time.monotonic()
        write_record(self.record, self._folder)
        self._next_checkpoint = begun + (time.monotonic() - begun) / _CHECKPOINT_SHARE

    def _label(self, machine: Machine) -> str:
        """The host's name, with a number where the record knows that name as an unlike machine."""
        label, number = machine.host, 1
        while (known := self.record.machines.get(label, machine)) is not machine:
            if replace(known, control_s=machine.control_s, memory_mb=machine.memory_mb) == machine:
                break
            number += 1
            label = f"{machine.host} ({number})"
        return label
