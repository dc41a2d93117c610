"""A config's `[[cap]]` tables as caps."""

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Source
from ucbench.inputs.config.horizon import Horizon
from ucbench.model.calendar import Clock
from ucbench.model.caps import MAX_CAPS, SUMS, Cap, checked_caps
from ucbench.model.errors import InputError


def build_caps(source: Source, tables: list[Table], horizon: Horizon) -> tuple[Cap, ...]:
    """One cap for each sum that a table sets."""
    caps: list[Cap] = []
    for index, table in enumerate(tables):
        own = [Cap(sum=name, limit=table[name], per=table["per"]) for name in SUMS if table[name] is not None]
        if not own:
            raise source.error(("cap", index), f"it sets nothing; add one of {', '.join(SUMS)}")
        caps += own
        if len(caps) > MAX_CAPS:
            raise source.error(("cap", index), f"with it more sums are capped than the limit of {MAX_CAPS}")
    try:
        return checked_caps(caps, Clock(horizon.begin_s, horizon.step_s, horizon.steps, horizon.zone.key))
    except InputError as error:
        raise source.error(("cap",), str(error)) from None
