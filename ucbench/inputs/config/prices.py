"""A problem's prices of power: the config's own, or those that the caller gives in their place."""

from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from ucbench.inputs.config.document.reading import Document
from ucbench.inputs.config.document.series_keys import series_options
from ucbench.inputs.config.files import DataFiles, locate
from ucbench.inputs.memory import memory_data
from ucbench.inputs.series.options import DEFAULT_TIMEZONE, ReadOptions
from ucbench.inputs.series.reader import PriceSeries
from ucbench.inputs.series.sources import NamedFrame
from ucbench.inputs.series.time.zones import find_zone
from ucbench.model.errors import InputError

MEMORY_NAME = "prices in memory"


def choose_prices(
    document: Document, files: DataFiles, other: Any, flags: dict[str, Any], zone: ZoneInfo
) -> tuple[PriceSeries, float | None]:
    """The prices and their `scale`. `other` outranks the config's, and `flags` their own."""
    source, config = document.source, document.config
    own = config["prices"]
    table = own if isinstance(own, dict) else {"file": own}
    if other is not None:
        if table.get("scale") not in (None, 1):
            source.notice(("prices", "scale"), "not used, since other prices stand in for the config's own")
        if isinstance(other, PriceSeries):
            return other, None
        options = ReadOptions(**{"column": config["price_column"], "timezone": zone.key} | flags)
        if isinstance(other, str | PathLike):
            return _other_prices(document, files, Path(other), options, "column" in flags), None
        frame, options = _from_memory(document, other, options, zone)
        return _other_prices(document, files, frame, options, "column" in flags), None
    if own is None:
        advice = "give --prices FILE" if document.path else "give prices= to load"
        raise source.error(("prices",), f'missing; add prices = "FILE" at the top, or {advice}')
    if table.get("column") and config["price_column"] not in (None, table["column"]):
        source.notice(("price_column",), "not used, since the table of prices names a column; remove it")
    options = series_options(table | {"column": table.get("column") or config["price_column"]}, zone.key)
    options = replace(options, **flags)
    try:
        if ("prices",) in document.data:
            frame, options = _from_memory(document, document.data["prices",], options, zone)
            return files.prices(frame, options), table["scale"]
        return files.prices(locate(source.path, table["file"]), options), table.get("scale")
    except InputError as error:
        raise source.error(("prices",), str(error)) from None


def _from_memory(
    document: Document, given: Any, options: ReadOptions, zone: ZoneInfo
) -> tuple[NamedFrame, ReadOptions]:
    try:
        data = memory_data(given, "price_eur_per_mwh")
    except InputError as error:
        raise InputError(f"{MEMORY_NAME}: {error}") from None
    if (
        data.zone
        and zone.key == DEFAULT_TIMEZONE
        and not document.config["timezone"]
        and _is_ahead_or_behind(data.zone, zone)
    ):
        document.source.notices.append(
            f"{MEMORY_NAME}: their times are in {data.zone}, and the problem's clock, which windows, blocks "
            f'and periods follow, is that of {zone.key}; for their own, give timezone="{data.zone}"'
        )
    return data.for_reader(MEMORY_NAME, options, zone)


def _is_ahead_or_behind(name: str, zone: ZoneInfo) -> bool:
    """Berlin's clock is Vienna's."""
    other = find_zone(name)
    return any(
        other.utcoffset(day) != zone.utcoffset(day) for day in (datetime(2024, 1, 1), datetime(2024, 7, 1))
    )


def _other_prices(
    document: Document, files: DataFiles, other: Path | NamedFrame, options: ReadOptions, has_flag: bool
) -> PriceSeries:
    """`price_column` may have been meant for the config's own file, and the other may not have it."""
    try:
        return files.prices(other, options)
    except InputError as error:
        if has_flag or not (document.config["prices"] and options.column):
            raise
        try:
            prices = files.prices(other, replace(options, column=None))
        except InputError:
            raise error from None
    document.source.notice(("price_column",), f'it does not fit {other}, so "{prices.column}" is read')
    return prices
