"""Where a series comes from: a file, the files that a pattern names, or a frame in memory."""

import glob
import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from ucbench.inputs.series import limits
from ucbench.inputs.series.formats.containers import frame_sheet, open_sheets
from ucbench.inputs.series.formats.sheet import Sheet, named_together
from ucbench.inputs.text import naming, read_bytes
from ucbench.model.errors import InputError


@dataclass(frozen=True, eq=False)
class NamedFrame:
    """Data from memory, which is read and checked as a Parquet file with these columns would be."""

    name: str  # stands for the file's name in messages
    frame: pl.DataFrame

    def __str__(self) -> str:
        return self.name


DataSource = str | Path | NamedFrame


def open_source(source: DataSource, encoding: str | None, notices: list[str]) -> tuple[list[Sheet], str]:
    """The sheets, and the SHA-256 of what they were made from."""
    if isinstance(source, NamedFrame):
        with naming(source.name):
            sheet = frame_sheet(source.frame)
        return [sheet], hashlib.sha256(sheet.cells.write_csv().encode()).hexdigest()
    paths = files_named(source)
    hashes = []

    def opened(path: Path) -> list[Sheet]:
        content = read_bytes(path, limit_bytes=limits.MAX_FILE_BYTES)
        hashes.append(hashlib.sha256(content).hexdigest())
        with naming(path):
            return open_sheets(content, encoding, notices)

    if len(paths) == 1:
        return opened(paths[0]), hashes[0]
    names = [each.name if paths[0].parent == paths[-1].parent else each.as_posix() for each in paths]
    with naming(source):
        sheets = named_together(zip(names, map(opened, paths), strict=True))
    return sheets, hashlib.sha256("".join(sorted(hashes)).encode()).hexdigest()


def files_named(name: str | Path) -> list[Path]:
    """The file of this name or, if there is none, the files that it matches as a pattern."""
    path = Path(name)
    if not glob.has_magic(str(path)) or os.path.exists(path):  # noqa: PTH110, as it raises nothing
        return [path]
    # The folders that exist are no part of the pattern, even if their names have brackets.
    folder = next(filter(os.path.exists, path.parents), Path())
    matches = glob.glob(str(path.relative_to(folder)), root_dir=folder, recursive=True)  # noqa: PTH207
    paths = sorted(folder / match for match in matches if (folder / match).is_file())
    if not paths:
        raise InputError(f"{path}: no such file, and no file matches this as a pattern")
    return paths
