"""A config's `[chp]` table as district heat."""

import math

from ucbench.inputs.config.series import ConfigSeries
from ucbench.model.chp import Chp


def build_chp(series: ConfigSeries) -> Chp | None:
    table = series.document.config["chp"]
    if table is None:
        return None
    return Chp(
        demand_mw=series.values(("chp", "demand_mw"), least=0),
        price_eur_per_mwh=series.values(("chp", "price_eur_per_mwh")),
        power_loss=table["power_loss"],
        power_to_heat=table["power_to_heat"],
        max_mw=math.inf if table["max_mw"] is None else table["max_mw"],
        must_supply=table["must_supply"],
    )
