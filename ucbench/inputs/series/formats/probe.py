"""A probe: a first reading of a binary file in a process of its own.

One damaged length or link in an .xls or Parquet file can make its Rust reader abort the process or fill the
memory, and neither can be caught from within. Zipped formats need no probe, since they carry checksums.
"""

import subprocess
import sys
from contextlib import suppress
from tempfile import TemporaryFile

from ucbench.inputs.series.limits import MAX_ROWS

_POLL_S, _LONGEST_S = 0.02, 60
_BASE_BYTES, _BYTES_PER_BYTE = 2**29, 100  # of memory, and of memory for each byte of the file
_PRELUDE = "import io, sys; content = sys.stdin.buffer.read()\n"
XLS = "import fastexcel; book = fastexcel.read_excel(content); list(map(book.load_sheet, book.sheet_names))"
PARQUET = f"import polars; polars.scan_parquet(io.BytesIO(content)).head({MAX_ROWS}).collect()"


def try_reading(reading: str, content: bytes) -> None:
    """Raises `ValueError` unless `reading`, which is `XLS` or `PARQUET`, gets through the content."""
    # -P keeps modules in the user's folder from being imported.
    command = [sys.executable, "-P", "-c", _PRELUDE + reading]
    with TemporaryFile() as file:
        file.write(content)
        file.seek(0)
        with subprocess.Popen(
            command, stdin=file, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as child:
            try:
                _watch(child, _BASE_BYTES + _BYTES_PER_BYTE * len(content))
            finally:
                child.kill()


def _watch(child: "subprocess.Popen[bytes]", most_bytes: int) -> None:
    import psutil

    for _ in range(round(_LONGEST_S / _POLL_S)):
        with suppress(subprocess.TimeoutExpired):
            if child.wait(_POLL_S):
                raise ValueError("its reader gave up")
            return
        with suppress(psutil.Error):
            # On Windows, a virtual environment's python only launches the real one.
            process = psutil.Process(child.pid)
            if sum(each.memory_info().rss for each in (process, *process.children())) > most_bytes:
                raise ValueError(f"reading it takes more than {most_bytes // 2**20} MB")
    raise ValueError(f"reading it takes more than {_LONGEST_S} s")
