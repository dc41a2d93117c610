"""All price columns of a file at once, as a file of scenarios has them."""

from dataclasses import replace

from ucbench.inputs.series.layout.candidates import find_candidates
from ucbench.inputs.series.layout.table import find_table
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import PriceSeries, read_prices
from ucbench.inputs.series.sources import DataSource, open_source


def read_price_columns(source: DataSource, options: ReadOptions) -> list[PriceSeries]:
    if options.column:
        return [read_prices(source, options)]
    sheets, _ = open_source(source, options.encoding, [])
    names = [each.name for each in find_candidates(find_table(sheets[0]), options.trust_clock)]
    return [read_prices(source, replace(options, column=name)) for name in names]
