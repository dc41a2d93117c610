"""The option `--set`, which every command with a config takes."""

from typing import Annotated, Any

import typer

from ucbench.model.errors import InputError

SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Outrank a key of the config, as in unit.p_max_mw=400 or start.hot.cost_eur=9000. Repeatable.",
        show_default=False,
    ),
]


def parse_overrides(settings: list[str] | None) -> dict[str, Any]:
    """The texts of `--set` as `load` takes them. Of two for one key the later holds."""
    overrides: dict[str, Any] = {}
    for setting in settings or ():
        key, _, text = (part.strip() for part in setting.partition("="))
        if not key or not text:
            raise InputError(f"--set {setting[:80]}: write KEY=VALUE, such as unit.p_max_mw=400")
        overrides.pop(key, None)
        overrides[key] = _value(key, text)
    return overrides


def _value(key: str, text: str) -> Any:
    """A value is written as in a config. Text needs no quotes, which a shell would remove."""
    import tomli

    if text.lower() == "none":
        return None
    try:
        (value,) = tomli.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        if text.startswith(("[", "{")):
            raise InputError(
                f"--set {key[:80]}: {text[:80]} is not valid TOML; text in it takes double quotes, "
                "and the whole setting single ones for the shell"
            ) from None
        return text
    return value
