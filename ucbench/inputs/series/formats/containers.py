"""A file's content as sheets. Its first bytes tell its kind; its name is never trusted.

The readers of workbooks, XML and JSON are imported on use, since most files are plain text.
"""

import gzip
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta, timezone
from functools import reduce
from zipfile import ZipFile

import polars as pl

from ucbench.inputs.series import limits
from ucbench.inputs.series.formats import probe
from ucbench.inputs.series.formats.delimited import read_delimited
from ucbench.inputs.series.formats.sheet import Sheet, counting, named_together, sheet_of_columns, tidy
from ucbench.inputs.series.time.zones import find_zone, offsets_of
from ucbench.inputs.text import decode, naming
from ucbench.model.errors import InputError

_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".json", ".xml")
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"  # the record that says so, and the next one's head
_DEEPEST = 2  # archives within archives
_NOT_READ = {b"%PDF": "a PDF", b"7z\xbc\xaf": "a 7z archive", b"Rar!": "a RAR archive"}
_NOT_READ |= {b"BZh9": "a bzip2 archive", b"\xfd7zXZ": "an xz archive"}
_ADVICE = "give the prices as CSV, a zip or gzip of one, .xlsx, .xls, Parquet, JSON or ENTSO-E's XML"


def open_sheets(content: bytes, encoding: str | None, notices: list[str], depth: int = 0) -> list[Sheet]:
    if depth > _DEEPEST:
        raise InputError("archives are nested too deeply; unpack the file first")
    if content.startswith(b"\x1f\x8b"):
        with _reading("gzip file"), gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            unpacked = file.read(limits.MAX_FILE_BYTES + 1)
        limits.check_unpacked_size(len(unpacked))
        return open_sheets(unpacked, encoding, notices, depth + 1)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _open_zip(content, encoding, notices, depth)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        with _reading("workbook"):
            probe.try_reading(probe.XLS, content)
        return _open_workbook(content, _XLS_1904 in content)
    if content.startswith(b"PAR1"):
        return [_open_parquet(content)]
    for start, kind in _NOT_READ.items():
        if content.startswith(start):
            raise InputError(f"this is {kind}; {_ADVICE}")
    return _open_text(content, encoding, notices)


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """The libraries fail on damaged files in many ways, among them Rust panics, which are no `Exception`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = str(error).partition("\n")[0][:120] or type(error).__name__
        raise InputError(f"the {kind} is damaged, incomplete or locked by a password ({cause})") from None


def _open_text(content: bytes, encoding: str | None, notices: list[str]) -> list[Sheet]:
    text, guesses = decode(content, encoding)
    notices += guesses
    start = text[:1000].lstrip()
    if not text or text.isspace():
        raise InputError("the file is empty")
    if start.startswith("<") and re.search(r"<[\w:]*MarketDocument\b", text[:100_000]):
        from ucbench.inputs.series.formats.entsoe_xml import read_entsoe

        return [read_entsoe(text)]
    if re.match(r"<[?!a-z]", start, re.IGNORECASE) and not re.match(r"<\w+>[,;\t]", start):
        raise InputError(f"this is a web page, perhaps of a failed download, or other XML; {_ADVICE}")
    if re.match(r'\{|\[\s*[-\d\[{"\]]', start):
        from ucbench.inputs.series.formats.json_table import read_json

        return read_json(text)
    return [read_delimited(text)]


def _open_zip(content: bytes, encoding: str | None, notices: list[str], depth: int) -> list[Sheet]:
    with _reading("zip file or workbook"), ZipFile(io.BytesIO(content)) as archive:
        limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            _check_sheet_sizes(archive)
            settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
            return _open_workbook(content, bool(re.search(rb'date1904="[1t]', settings)))
        members = {name: archive.read(name) for name in _data_members(archive.namelist())}

    def opened(name: str) -> list[Sheet]:
        with naming(name):
            return open_sheets(members[name], encoding, notices, depth + 1)

    return named_together((name * (len(members) > 1), opened(name)) for name in members)


def _data_members(names: list[str]) -> list[str]:
    files = [name for name in names if not re.search(r"/$|(^|/)(\.[^./]|__MACOSX)", name)]
    files = sorted([name for name in files if name.lower().endswith(_DATA_SUFFIXES)] or files)
    if not 1 <= len(files) <= limits.MAX_SHEETS:
        raise InputError(f"the archive holds {len(files)} files; it must hold 1 to {limits.MAX_SHEETS}")
    return files


def _check_sheet_sizes(workbook: ZipFile) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far away could take all memory."""
    for name in workbook.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            xml = pl.Series([workbook.read(name).decode(errors="replace")])
            filled = xml.str.extract_all(r' r="[A-Z]{1,3}\d{1,9}"[^>/]*><[vif]').item()
            rows = filled.str.extract(r"(\d+)").cast(pl.Int64).max() or 0
            letters = filled.str.extract("([A-Z]+)").unique()
            widths = (reduce(lambda number, each: number * 26 + ord(each) - 64, name, 0) for name in letters)
            limits.check_table_size(rows, max(widths, default=0))


def _open_workbook(content: bytes, is_1904: bool) -> list[Sheet]:
    import fastexcel

    sheets = []
    with _reading("workbook"):
        workbook = fastexcel.read_excel(content)
        limits.check_sheets(len(workbook.sheet_names))
        for name in workbook.sheet_names:
            loaded = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if loaded.width and loaded.height:
                limits.check_table_size(loaded.height, loaded.width)
                sheets.append(replace(_worksheet(loaded.to_polars(), name), counts_from_1904=is_1904))
    if not sheets:
        raise InputError("the workbook is empty")
    return sheets


def _worksheet(frame: pl.DataFrame, name: str) -> Sheet:
    # A cell with a time of day alone comes with the spreadsheet's day zero, and 24:00 with day one.
    clocks = pl.all().str.replace(r"^(1899-12-3[01]|1904-01-01) ", "")
    cells = tidy(frame).select(clocks.str.replace(r"^(1900-01-01|1904-01-02) 00:00:00$", "24:00"))
    if cells.width == 1:  # CSV that was opened with the wrong separator, or a bare list
        return replace(read_delimited("\n".join(cells.to_series()), name), noun="row")
    return Sheet(cells=cells, lines=counting(1, cells.height), name=name, noun="row")


def _open_parquet(content: bytes) -> Sheet:
    with _reading("Parquet file"):
        probe.try_reading(probe.PARQUET, content)
        scan = pl.scan_parquet(io.BytesIO(content))
        schema = scan.collect_schema()
        limits.check_table_size(scan.select(pl.len()).collect().item(), len(schema))
        return frame_sheet(scan.collect())


def frame_sheet(frame: pl.DataFrame) -> Sheet:
    limits.check_table_size(*frame.shape)
    plain = [each for each in frame if not (each.dtype.is_nested() or each.dtype in (pl.Binary, pl.Object))]
    if not plain:
        raise InputError("the table has no column of numbers")
    with _reading("table"):
        return sheet_of_columns({each.name: _on_its_clock(each) for each in plain})


def _on_its_clock(column: pl.Series) -> pl.Series:
    """Times with their offsets by zoneinfo, as everywhere else: polars has its own table of zones."""
    zone = column.dtype.time_zone if isinstance(column.dtype, pl.Datetime) else None
    if zone in (None, "UTC") or column.null_count() == len(column):
        return column
    seconds = column.dt.epoch("s")
    offsets = pl.Series(offsets_of(seconds.fill_null(strategy="min").to_numpy(), find_zone(str(zone))))
    texts = {each: str(timezone(timedelta(seconds=each)))[3:] or "+00:00" for each in offsets.unique()}
    clock = ((seconds + offsets) * 1000).cast(pl.Datetime("ms"))
    return clock.cast(pl.String) + offsets.replace_strict(texts)
