"""All price columns of a file at once, as a file of scenarios has them."""

from dataclasses import replace

import numpy as np

from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.choice import suited_series
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import OpenFile, PriceSeries, reading
from ucbench.inputs.series.sources import DataSource
from ucbench.inputs.series.values.grid import regularise
from ucbench.inputs.series.values.points import read_part
from ucbench.inputs.text import naming


def read_price_columns(source: DataSource, options: ReadOptions) -> list[PriceSeries]:
    """Every series that is not load or the like, or those that `column` fits. Errors name the column.

    The file is parsed once, and so are its times. A column with blank ends comes back shorter than the rest.
    """
    with reading(source, options) as file:
        suited, unsuited = suited_series(file.offered, options, "price")
        if unsuited:
            file.notices.append(
                f"left out {quoted(', '.join(each.name for each in unsuited))}, which holds no prices"
            )
        series, times = [], None
        for candidate in suited:
            own = replace(file, notices=file.notices.copy())
            with naming(f"column {quoted(candidate.name)}"):
                times = times or _SharedTimes(replace(file, notices=[]), candidate)
                shared = times.prices(own, candidate)
                series.append(shared or own.even_series(candidate, own.points(candidate, "price")))
        return series


class _SharedTimes:
    """Which row each step takes its price from, worked out for one column and valid for those like it."""

    def __init__(self, file: OpenFile, first: Candidate) -> None:
        points = file.points(first, "price")
        own: list[str] = []
        self.first, self.rows = first, points.rows
        self.blank = np.isnan(read_part(first, points.rows, file.options, "price", own).values)
        origins = np.where(np.isnan(points.values), np.nan, points.origins)
        self.grid = regularise(replace(points, values=origins), file.options.fill_gaps, file.notices)
        self.origins = self.grid.values.astype(np.int64)
        self.notices = [notice for notice in file.notices if notice not in own]
        # Rows that repeat a time must agree in each column, which only a full reading checks.
        self.has_repeats = np.count_nonzero(~self.blank) > np.count_nonzero(~np.isnan(points.values))
        self.kept = first.table.lines.search_sorted(points.rows.texts["line"])

    def prices(self, file: OpenFile, candidate: Candidate) -> PriceSeries | None:
        """None for a column that differs from the first in its rows."""
        table, at = candidate.table, candidate.position
        is_alike = table is self.first.table and candidate.count == self.first.count
        if not is_alike or at is None or candidate.keys or candidate.further or self.has_repeats:
            return None
        cells = table.columns[at].cells
        cells = cells if len(cells) == len(self.kept) else cells.gather(self.kept)
        rows = Rows(self.rows.texts.with_columns(value=cells), self.rows.sheets)
        part = read_part(candidate, rows, file.options, "price", file.notices)
        if not np.array_equal(np.isnan(part.values), self.blank):
            return None
        file.notices.extend(self.notices)
        return file.on_grid(candidate.name, self.grid._replace(values=part.values[self.origins]), part.unit)
