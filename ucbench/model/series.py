"""A problem's series: one number a step, in an array that nobody can change any more."""

from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ucbench.model.errors import InputError

Floats = NDArray[np.float64]
_Scalar = TypeVar("_Scalar", bound=np.generic)

# Far above any price or power, and low enough that no product of three overflows.
LARGEST = 1e12
_FLOAT = np.dtype(np.float64)
_SHORT = 2048


def constant(value: float, steps: int) -> Floats:
    """A series that never changes. It takes no memory, and `compact` recognises it."""
    return np.ndarray(steps, np.float64, np.float64(value).tobytes(), strides=(0,))


def compact(series: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """A constant series as its one value, which broadcasts; any other series as it is."""
    return series[:1] if series.strides[0] == 0 else series


def any_length(series: Any) -> Any:
    """A field that has a default fits any horizon while it is constant, so a caller need not know of it."""
    is_constant = isinstance(series, np.ndarray) and series.strides == (0,) and len(series)
    return series.item(0) if is_constant else series


def extremes(values: Floats) -> tuple[float, float]:
    """The lowest and the highest value; NaN if there is one."""
    if len(values) <= _SHORT:  # `argmin` begins several times as fast as `min`, but copies a read-only array
        return values.item(values.argmin()), values.item(values.argmax())
    return float(values.min()), float(values.max())


def number_series(
    name: str, given: Any, steps: int, least: float = -LARGEST, most: float = LARGEST
) -> Floats:
    """A number, a list, an array or a pandas or polars series, checked. `name` is the field's, for errors."""
    if type(given) is float and least <= given <= most:
        return constant(given, steps)
    is_constant = type(getattr(given, "base", None)) is bytes and given.strides == (0,)
    if is_constant and len(given) == steps and given.dtype == _FLOAT and least <= given.item(0) <= most:
        return cast(Floats, given)  # most of a copied problem's series
    series: Floats = _frozen(_array(name, given, steps, "iuf", "numbers"), np.float64, steps)
    values = compact(series)
    lowest, highest = extremes(values)
    if not (lowest >= least and highest <= most):  # NaN fails both tests
        step = int(np.argmin((values >= least) & (values <= most)))
        rule = (
            f"{least:g} or more" if -LARGEST <= values[step] < least else f"finite, up to {LARGEST:g} in size"
        )
        raise InputError(f"{name} is {values[step]:g} at step {step}, and must be {rule}")
    return series


def flag_series(name: str, given: Any, steps: int) -> NDArray[np.bool_]:
    """As `number_series`, for true and false, or 1 and 0."""
    values = _array(name, given, steps, "biuf", "true or false")
    if values.dtype.kind != "b" and (odd := (values != 0) & (values != 1)).any():
        step = int(odd.argmax())
        raise InputError(f"{name} is {values.flat[step]:g} at step {step}, and must be true or false")
    return _frozen(values, np.bool_, steps)


def _array(name: str, given: Any, steps: int, kinds: str, wanted: str) -> NDArray[Any]:
    values = given if type(given) is np.ndarray else _converted(name, given, wanted)
    if values.dtype.kind not in kinds:
        found = type(values.flat[0]).__name__ if values.size else values.dtype.name
        raise InputError(f"{name} must hold {wanted} alone, and begins with a value of the type {found}")
    if values.ndim > 1:
        raise InputError(f"{name} has the shape {values.shape}, and must have one value a step")
    if values.ndim and len(values) != steps:
        source = "the problem" if name == "price_eur_per_mwh" else "the problem's price_eur_per_mwh"
        raise InputError(f"{name} has {values.size} values, and {source} has {steps} steps")
    return values


def _converted(name: str, given: Any, wanted: str) -> NDArray[Any]:
    if np.ma.isMaskedArray(given) and np.ma.is_masked(given):
        raise InputError(f"{name} is masked at step {int(np.ma.getmaskarray(given).argmax())}")
    # Values are taken by position, so a pandas series whose times run backwards would be misread.
    index = getattr(given, "index", None)
    if getattr(getattr(index, "dtype", None), "kind", "") == "M" and not _rises(index):
        raise InputError(f"{name} has times that do not rise; sort it, oldest first")
    try:
        values = np.asarray(given)
        return np.array(values.tolist()) if values.dtype.kind == "O" else values
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold {wanted}, one a step") from None


def _rises(times: Any) -> bool:
    """Times without a zone go back by up to an hour where the clocks do."""
    moves = np.asarray(times[1:] - times[:-1])
    back = moves[moves < np.timedelta64(0)]
    if times.tz is not None:
        return bool((moves > np.timedelta64(0)).all())
    return bool((back >= -np.timedelta64(1, "h")).all() and 2 * len(back) <= len(moves))


def _frozen(values: NDArray[Any], kind: type[np.generic], steps: int) -> NDArray[Any]:
    """The values in an array that is never written to, so that they stay as they were checked."""
    if values.ndim and values.dtype == kind and _is_frozen(values):
        return values
    if not values.ndim or values.strides[0] == 0:
        return np.ndarray(steps, kind, kind(values.flat[0]).tobytes(), strides=(0,))
    own = values.astype(kind)
    own.setflags(write=False)
    return own


def _is_frozen(values: Any) -> bool:
    while isinstance(values, np.ndarray) and not values.flags.writeable:
        values = values.base
    return values is None or isinstance(values, bytes)
