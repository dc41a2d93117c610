"""Slips in `[chp]`."""

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.horizon import Horizon
from ucbench.inputs.config.slips import Slips
from ucbench.inputs.config.slips.costs import multiply
from ucbench.inputs.config.slips.unit import looks_like_share
from ucbench.model.chp import Chp
from ucbench.model.series import compact
from ucbench.model.unit import Unit

_MOST_LOSS = 0.5  # extraction turbines lose 0.1 to 0.25 MW for a MW of heat
_MOST_POWER_TO_HEAT = 5


def chp_slips(config: Table, unit: Unit, chp: Chp | None, horizon: Horizon) -> Slips:
    if chp is None:
        return
    if (loss := chp.power_loss) > _MOST_LOSS:
        advice = f"if this is per cent, write {loss / 100:g}" if loss > 10 else "a turbine has about 0.15"
        yield ("chp", "power_loss"), f"each MW of heat costs {loss:g} MW of power; {advice}"
    if (ratio := chp.power_to_heat) > _MOST_POWER_TO_HEAT:
        yield (
            ("chp", "power_to_heat"),
            f"each MW of heat needs {ratio:g} MW of power; for per cent, write {ratio / 100:g}",
        )
    demand, given, key = compact(chp.demand_mw), config["chp"]["demand_mw"], ("chp", "demand_mw")
    highest = float(demand.max())
    most = min(chp.max_mw, max(min(mode.chp_max_mw, _by_load(chp, mode.p_max_mw)) for mode in unit.all_modes))
    if highest > 50 * unit.p_max_mw:
        yield key, f"{highest:g} MW is far above the plant's power; if this is kW, {multiply(given, 0.001)}"
    elif looks_like_share(highest, unit):
        yield key, f"read as {highest:g} MW at most, not as shares; write it in MW, or give its table a scale"
    elif chp.must_supply and highest > most * (1 + 1e-9):
        when = horizon.show_step(int(demand.argmax()))
        yield (
            ("chp", "must_supply"),
            f"no schedule can keep it: {highest:g} MW are asked for at {when}, and "
            f"the plant gives {most:g} at most; remove it, and give a boiler's cost as price_eur_per_mwh",
        )
    if not chp.must_supply and not config["chp"]["price_eur_per_mwh"]:
        yield ("chp",), "heat earns nothing and is no duty; add price_eur_per_mwh, or must_supply = true"


def _by_load(chp: Chp, load_mw: float) -> float:
    return load_mw / needed if (needed := chp.power_loss + chp.power_to_heat) else float("inf")
