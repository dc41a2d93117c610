"""The one currency of a problem. Nothing is converted but by a series' own `scale`."""

from ucbench.inputs.config.document.source import Key, Source
from ucbench.inputs.series.reader import PriceSeries, foreign_currency


def price_notices(prices: PriceSeries, scale: float | None) -> tuple[str, ...]:
    """The reader says that foreign prices are not converted, which a `scale` may make untrue."""
    return tuple(
        each for each in prices.notices if scale is None or each != foreign_currency(prices.currency)
    )


def settle_currency(source: Source, of_prices: str, scale: float | None, stated: dict[Key, str]) -> str:
    """`stated` has the currency of each other series that names one and has no `scale`.

    A `scale` may be an exchange rate, so a series that has one is taken to fit the rest.
    """
    currency = of_prices if scale is None else next(iter(stated.values()), of_prices)
    for key, own in stated.items():
        if own != currency:
            source.notice(
                key,
                f"it is in {own} and the problem in {currency}, and it was taken one for one; to convert it, "
                f"add scale = RATE to its table, in {currency} per {own}",
            )
    if scale is not None and not stated and currency != "EUR":
        source.notice(
            ("prices", "scale"),
            f"the results are shown in {currency}, as the prices are; if this converts them to euros, add "
            'unit = "EUR/MWh"',
        )
    return currency
