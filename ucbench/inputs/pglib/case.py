"""A pglib-uc case, under the format's own names. Its periods are hours."""

import gzip
import hashlib
import io
import json
import zlib
from collections import Counter
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ucbench.inputs.config.document.source import label, shorten
from ucbench.inputs.text import Text, decode, naming, read_bytes
from ucbench.model.errors import InputError

MAX_CASE_BYTES = 64 * 2**20
_GZIP = b"\x1f\x8b"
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


class RenewableGenerator(_Entry):
    power_output_minimum: list[Amount]
    power_output_maximum: list[Amount]


class Fleet(_Entry):
    thermal_generators: dict[str, Generator]


class Case(Fleet):
    time_periods: Annotated[int, Field(ge=1)]
    demand: list[Cost]
    reserves: list[Amount] | None = None
    renewable_generators: dict[str, RenewableGenerator] = {}


_Part = TypeVar("_Part", bound=Fleet)


def read_case(path: Path, part: type[_Part]) -> tuple[_Part, Text]:
    """The case, or its fleet alone, and the file's text with its hash and notices."""
    content = read_bytes(path, limit_bytes=MAX_CASE_BYTES)
    with naming(path):
        text, notices = decode(_unpacked(content) if content.startswith(_GZIP) else content)
        case = _parse(text)
        entries = case.get("thermal_generators") if isinstance(case, dict) else None
        if not isinstance(entries, dict) or not entries:
            raise InputError('this is no pglib-uc case: it has no "thermal_generators" with units by name')
        try:
            checked = part.model_validate(case)
        except ValidationError as error:
            first = error.errors()[0]
            given = "" if isinstance(first["input"], dict) else f", not {shorten(json.dumps(first['input']))}"
            cause = first["msg"].replace("Field required", "missing").replace("Input should", "must")
            raise InputError(f"{label(first['loc'])}: {cause}{given}") from None
    return checked, Text(text, hashlib.sha256(content).hexdigest(), tuple(f"{path}: {x}" for x in notices))


def _unpacked(content: bytes) -> bytes:
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_CASE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged: {error}") from None
    if len(plain) > MAX_CASE_BYTES:
        raise InputError(f"unpacked, the file is larger than the limit of {MAX_CASE_BYTES / 2**20:g} MB")
    return plain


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
