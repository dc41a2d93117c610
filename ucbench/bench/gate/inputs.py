"""Whether two runs were given the same inputs."""

from typing import Any

from ucbench.bench.records.record import Instance

# A file's hash covers its content wherever it lies, and each cell has its own number of steps.
_BESIDE_THE_POINT = ("file", "prices", "steps")
# These hashes are of text whose values the resolved config holds. A comment changes them, and nothing else.
_CONFIG_ROLES = {"config", "overrides"}
_FLAGS = "price_options"
# Those of the flags that make other prices of the same file and column. Older records do not hold the rest.
_READ_OPTIONS = ("where", "time_column", "period_column", "stamps", "unit")


def flattened(value: object, key: str = "") -> dict[str, Any]:
    """Nested settings under keys such as `start[2].cost_eur`."""
    if isinstance(value, dict):
        parts = [flattened(inner, f"{key}.{name}" if key else name) for name, inner in value.items()]
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        parts = [flattened(inner, f"{key}[{number}]") for number, inner in enumerate(value, 1)]
    else:
        return {key: value}
    return {name: inner for part in parts for name, inner in part.items()}


def _settings(instance: Instance) -> dict[str, Any]:
    return flattened({key: value for key, value in instance.config.items() if key != _FLAGS})


def differing_inputs(one: Instance, other: Instance) -> list[str]:
    roles = sorted(
        role for role in one.hashes | other.hashes if one.hashes.get(role) != other.hashes.get(role)
    )
    ours, theirs = _settings(one), _settings(other)
    # With the same file, a key on one side alone comes from a newer version's defaults.
    keys = ours.keys() | theirs.keys() if _CONFIG_ROLES.intersection(roles) else ours.keys() & theirs.keys()
    changed = sorted(key for key in keys if ours.get(key) != theirs.get(key))
    settings = [key for key in changed if key.rpartition(".")[2] not in _BESIDE_THE_POINT]
    files = [f"{role} file" for role in roles if role not in _CONFIG_ROLES or not (ours and theirs)]
    grid = [name for name in ("begin", "step_minutes") if getattr(one, name) != getattr(other, name)]
    flags, other_flags = (each.config.get(_FLAGS) or {} for each in (one, other))
    reading = [name for name in _READ_OPTIONS if flags.get(name) != other_flags.get(name)]
    return list(dict.fromkeys(files + settings + grid + reading))
