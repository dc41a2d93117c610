"""Checks of a problem's single values. Each returns the value in its plain type, or names the field."""

from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any, TypeVar

from ucbench.model.errors import InputError
from ucbench.model.series import LARGEST

_Kind = TypeVar("_Kind")


def number(name: str, value: Any, least: float = -LARGEST, most: float = LARGEST) -> float:
    # The plain types come first, as they are far quicker to test than the abstract one.
    if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{name} must be a number, and is {_shown(value)}")
    if not least <= value <= most:
        rule = "a finite number" if least == -LARGEST else f"{least:g} or more"
        raise InputError(f"{name} is {value}, and must be {f'{most:g} or less' if value > most else rule}")
    return float(value)


def whole(name: str, value: Any, least: int = 0, most: float = LARGEST) -> int:
    if not number(name, value, least, most).is_integer():
        raise InputError(f"{name} is {value}, and must be a whole number")
    return int(value)


def of_type(name: str, value: Any, kind: type[_Kind]) -> _Kind:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of the type {kind.__name__}, and is {_shown(value)}")
    return value


def one_of(name: str, value: Any, choices: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {_shown(value)}, and must be one of {', '.join(choices)}")
    return value


def items(name: str, values: Any) -> list[tuple[str, Any]]:
    """A sequence's elements, each with its name."""
    try:
        if type(values) is tuple or not isinstance(values, str | bytes | Mapping | Set):
            return [(f"{name}[{index}]", each) for index, each in enumerate(values)]
    except TypeError:
        pass
    raise InputError(f"{name} must be a tuple or a list, and is {_shown(values)}")


def numbers(name: str, values: Any, least: float = -LARGEST) -> tuple[float, ...]:
    return tuple(number(*each, least) for each in items(name, values))


def _shown(value: Any) -> str:
    return repr(value)[:40] if value is None or isinstance(value, str | Real) else f"a {type(value).__name__}"
