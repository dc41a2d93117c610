"""The `ucbench` command: finds the subcommand, and turns bad input into a message and exit code 2."""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

import ucbench
from ucbench.cli.output import warn
from ucbench.model.errors import InputError

# Each is the function `command` of the module of that name. The help lists them in this order.
COMMANDS = (
    "run",
    "compare",
    "solve",
    "check",
    "what-if",
    "paper",
    "sensitivity",
    "backtest",
    "value",
    "prices",
    "import-pglib",
    "init",
    "compile",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"ucbench {ucbench.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Schedule a power plant against electricity prices, and benchmark the methods that do it."""


def _hide_flag_types(parameters: list[Any]) -> list[Any]:
    """typer would show `--json <bool>`, as if a flag took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _hide_flag_types(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _hide_flag_types(super().get_params(ctx))


def build_app(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(cls=_Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name in commands:
        module = import_module(f"ucbench.cli.commands.{name.replace('-', '_')}")
        app.command(name, cls=_Command)(module.command)
    return app


def _spare_the_collector() -> None:
    """Searching the libraries' objects for cycles, on import and at exit, is a fifth of a short wait."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        _spare_the_collector()
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's code page lacks must not cost the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    # A named command need not wait for the others' imports.
    named = [name for name in arguments[:1] if name in COMMANDS]
    try:
        build_app(named or COMMANDS)(arguments, prog_name="ucbench")
    except InputError as error:
        warn(str(error), label="error")
        sys.exit(2)
    except OSError as error:
        warn(f"{error.filename}: {error.strerror}" if error.filename else str(error), label="error")
        sys.exit(2)
