"""A config's `[[cap]]` tables as caps."""

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Source
from ucbench.model.caps import MAX_CAPS, SUMS, Cap


def build_caps(source: Source, tables: list[Table]) -> tuple[Cap, ...]:
    """One cap for each sum that a table sets."""
    caps: list[Cap] = []
    for index, table in enumerate(tables):
        own = [Cap(sum=name, limit=table[name], per=table["per"]) for name in SUMS if table[name] is not None]
        if not own:
            raise source.error(("cap", index), f"it sets nothing; add one of {', '.join(SUMS)}")
        caps += own
        if len(caps) > MAX_CAPS:
            raise source.error(("cap", index), f"with it more sums are capped than the limit of {MAX_CAPS}")
    return tuple(caps)
