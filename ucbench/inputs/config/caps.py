"""A config's `[[cap]]` and `[[minimum]]` tables: one cap or minimum for each sum that a table sets."""

from collections.abc import Callable, Iterator
from datetime import time
from typing import Any

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Source
from ucbench.inputs.config.horizon import Horizon
from ucbench.model.calendar import Clock
from ucbench.model.caps import MAX_CAPS, MINIMUM_SUMS, SUMS, Cap, Minimum, checked_caps, checked_minimums
from ucbench.model.errors import InputError


def build_quotas(source: Source, config: Table, horizon: Horizon) -> dict[str, Any]:
    """The problem's fields `caps` and `minimums`."""
    caps = [Cap(**fields) for _, fields in _quotas(source, config, "cap", SUMS)]
    minimums = [
        Minimum(shortfall_eur=table["shortfall_eur"], **fields)
        for table, fields in _quotas(source, config, "minimum", MINIMUM_SUMS)
    ]
    clock = Clock(horizon.begin_s, horizon.step_s, horizon.steps, horizon.zone.key)

    def checked(kind: str, check: Callable[[Any, Clock], Any], quotas: Any) -> Any:
        try:
            return check(quotas, clock)
        except InputError as error:
            raise source.error((kind,), str(error)) from None

    return {
        "caps": checked("cap", checked_caps, caps),
        "minimums": checked("minimum", checked_minimums, minimums),
    }


def _quotas(source: Source, config: Table, kind: str, sums: tuple[str, ...]) -> Iterator[tuple[Table, Table]]:
    count = 0
    for index, table in enumerate(config[kind] or ()):
        names, used = [name for name in sums if table[name] is not None], table["used"] or {}
        if not names:
            raise source.error((kind, index), f"it sets nothing; add one of {', '.join(sums)}")
        if kind == "minimum" and len(names) > 1:
            raise source.error(
                (kind, index, names[1]), f"it sets {names[0]} already; write a [[minimum]] for each"
            )
        if (count := count + len(names)) > MAX_CAPS:
            cause = "more sums are capped" if kind == "cap" else "there are more minimums"
            raise source.error((kind, index), f"with it {cause} than the limit of {MAX_CAPS}")
        for name in used:
            if used[name] is not None and name not in names:
                raise source.error(
                    (kind, index, "used", name), f"this table sets {' and '.join(names)}, not {name}"
                )
        begins = time.fromisoformat(table["day_begins"] or "00:00")
        shared = {"per": table["per"], "day_begins_h": begins.hour + begins.minute / 60}
        for name in names:
            yield table, shared | {"sum": name, "limit": table[name], "used": used.get(name) or 0.0}
