"""The thermal generators of a pglib-uc case, under the format's own names. Its periods are hours."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from ucbench.inputs.config.document.source import label, shorten
from ucbench.inputs.text import naming, read_text
from ucbench.model.errors import InputError

MAX_CASE_BYTES = 64 * 2**20
Amount = Annotated[float, Field(ge=0, strict=True)]
Cost = Annotated[float, Field(strict=True)]


class _Entry(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class Startup(_Entry):
    lag: Amount
    cost: Cost


class Production(_Entry):
    mw: Amount
    cost: Cost


class Generator(_Entry):
    must_run: bool
    power_output_minimum: Amount
    power_output_maximum: Amount
    ramp_up_limit: Amount
    ramp_down_limit: Amount
    ramp_startup_limit: Amount
    ramp_shutdown_limit: Amount
    time_up_minimum: Amount
    time_down_minimum: Amount
    unit_on_t0: bool
    power_output_t0: Amount
    time_up_t0: Amount
    time_down_t0: Amount
    startup: list[Startup] = Field(min_length=1)
    piecewise_production: list[Production] = Field(min_length=1)


def read_generators(path: Path) -> tuple[dict[str, Generator], list[str]]:
    """The generators by name, and notices."""
    file = read_text(path, limit_bytes=MAX_CASE_BYTES)
    with naming(path):
        case = _parse(file.text)
        entries = case.get("thermal_generators") if isinstance(case, dict) else None
        if not isinstance(entries, dict) or not entries:
            raise InputError('this is no pglib-uc case: it has no "thermal_generators" with units by name')
        try:
            generators = TypeAdapter(dict[str, Generator]).validate_python(entries)
        except ValidationError as error:
            first = error.errors()[0]
            given = "" if isinstance(first["input"], dict) else f", not {shorten(json.dumps(first['input']))}"
            cause = first["msg"].replace("Field required", "missing").replace("Input should", "must")
            raise InputError(f"{label(('thermal_generators', *first['loc']))}: {cause}{given}") from None
    return generators, [f"{path}: {notice}" for notice in file.notices]


def _parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("this is no pglib-uc case: it is nested too deeply") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal names, which would lose a unit in silence."""
    entries = dict(pairs)
    if len(entries) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise InputError(f'the name "{shorten(name)}" comes twice in one object')
    return entries
