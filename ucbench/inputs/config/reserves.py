"""A config's `[[reserve]]` tables as products."""

from ucbench.inputs.config.document.source import Key, Source
from ucbench.inputs.config.series import ConfigSeries
from ucbench.model.errors import InputError
from ucbench.model.reserves import MAX_LOTS, Reserve, checked_reserves

_DAY_S = 86_400


def build_reserves(series: ConfigSeries) -> tuple[Reserve, ...]:
    source, step_s = series.document.source, series.horizon.step_s
    reserves: list[Reserve] = []
    for index, table in enumerate(series.document.config["reserve"] or ()):
        key = ("reserve", index)
        if any(table["name"] == earlier.name for earlier in reserves):
            raise source.error((*key, "name"), f'"{table["name"]}" names an earlier reserve too')
        if table["block_h"] is not None:
            _check_block(source, (*key, "block_h"), table["block_h"], step_s)
        reserve = Reserve(**table | {"price_eur_per_mw_h": series.values((*key, "price_eur_per_mw_h"))})
        if reserve.lots > MAX_LOTS:
            raise source.error(
                (*key, "max_mw"),
                f"it holds {reserve.lots:,} lots of {reserve.lot_mw:g} MW, above the limit of {MAX_LOTS:,}; "
                "raise lot_mw",
            )
        reserves.append(reserve)
    try:
        return checked_reserves(reserves, series.horizon.steps, step_s / 60)
    except InputError as error:  # too many offers of all products together
        raise source.error(("reserve", len(reserves) - 1), f"with it the {error}") from None


def _check_block(source: Source, key: Key, block_h: float, step_s: int) -> None:
    block_s = round(block_h * 3600)
    if not block_s or _DAY_S % block_s or abs(block_h * 3600 - block_s) > 5e-7 * block_s:
        raise source.error(key, f"{block_h:g} h does not divide a day; write 0.25, 1, 4 or 24, say")
    if block_s % step_s:
        raise source.error(
            key, f"{block_h:g} h is no whole number of steps, which last {step_s / 60:g} minutes"
        )
