"""Makes frozen dataclasses quickly, for the results of a solve."""

from typing import Any, TypeVar

_Frozen = TypeVar("_Frozen")


def filled(kind: type[_Frozen], fields: dict[str, Any]) -> _Frozen:
    """An instance from all of its fields. The class's `__init__` takes longer than a day's validation."""
    instance = object.__new__(kind)
    vars(instance).update(fields)
    return instance
