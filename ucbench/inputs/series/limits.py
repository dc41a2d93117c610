"""How much a data file may hold: far more than real use needs. Each is checked before the work it bounds."""

from ucbench.model.errors import InputError

MAX_FILE_BYTES = 256 * 2**20  # also what an archive or a workbook may unpack to
MAX_STEPS = 2_000_000  # 57 years of quarter-hours
MAX_ROWS = 5_000_000
MAX_COLUMNS = 10_000
MAX_CELLS = 50_000_000
MAX_SHEETS = 2_000  # or files in an archive or a pattern: five years of a file a day
MAX_XML_ELEMENTS = 3_000_000  # 28 years of quarter-hours
MAX_XML_DEPTH = 32
MAX_MAGNITUDE = 1e9


def check_table_size(rows: int, columns: int) -> None:
    sizes = (rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns"), (rows * columns, MAX_CELLS, "cells")
    for count, limit, noun in sizes:
        if count > limit:
            raise InputError(f"the table has {count:,} {noun}, and the limit is {limit:,}")


def check_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        raise InputError(f"there are more than the limit of {MAX_SHEETS:,} sheets or files")


def check_steps(steps: int) -> None:
    if steps > MAX_STEPS:
        raise InputError(f"the series would have {steps:,} steps, and the limit is {MAX_STEPS:,}")


def check_unpacked_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MB")
