"""The options that every command with a price file takes, declared once."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

import typer

from ucbench.inputs.series.options import ReadOptions

_OPTIONS: dict[str, tuple[Any, str]] = {
    "column": (str | None, "The price column: its name, a unique part of that, or its number."),
    "where": (list[str] | None, "COLUMN=VALUE: only the rows that have this value. May be repeated."),
    "time_column": (str | None, "The column with the date or time."),
    "period_column": (str | None, "The column that numbers the periods of each day."),
    "stamps": (Literal["start", "end"] | None, "Which end of its step a time marks."),
    "unit": (str | None, "The currency and what it buys, such as USD/MMBtu."),
    "timezone": (str | None, "The zone of times without an offset (default: Europe/Vienna)."),
    "date_order": (Literal["dmy", "mdy"] | None, "Day or month first, where the file leaves it open."),
    "decimal": (Literal["point", "comma"] | None, "The decimal mark, where the file leaves it open."),
    "encoding": (str | None, "The file's code page, such as cp1250."),
    "trust_clock": (bool, "Read times as local clock times, and ignore their offsets."),
    "fill_gaps": (bool, "Fill gaps in the prices, and report how many."),
    "start": (str | None, "When a bare list of prices begins, such as 2024-01-01T00:00."),
    "step_minutes": (float | None, "The step of a bare list of prices, or of numbered periods."),
    "day_begins": (str | None, "When a value that has only a date begins to hold, such as 06:00."),
}


def with_price_options(command: Callable[..., None]) -> Callable[..., None]:
    """Put these options in place of the command's keyword-only parameter `read_options: ReadOptions`."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        read_options = ReadOptions(**{name: arguments.pop(name) for name in _OPTIONS})
        command(**arguments, read_options=read_options)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "read_options"]
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=getattr(ReadOptions(), name) if name != "where" else None,
            annotation=Annotated[
                kind,
                typer.Option(f"--{name.replace('_', '-')}", help=text, rich_help_panel="Reading prices"),
            ],
        )
        for name, (kind, text) in _OPTIONS.items()
    ]
    wrapper.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in [*own, *added]}
    return wrapper
