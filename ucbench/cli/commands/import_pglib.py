"""`ucbench import-pglib`: a config for each thermal unit of a public fleet."""

from pathlib import Path
from typing import Annotated

import typer

from ucbench.cli.output import printable, warn
from ucbench.inputs.new_files import occupied, write_missing
from ucbench.model.errors import InputError


def command(
    file: Annotated[Path, typer.Argument(help="A case of pglib-uc, as JSON.")],
    out: Annotated[Path, typer.Option(help="The folder for the configs; it is made if need be.")],
    eur_per_usd: Annotated[float, typer.Option(help="The factor on the case's dollars.")] = 1.0,
) -> None:
    """Write a config for each thermal unit of a pglib-uc case. No file is overwritten."""
    from ucbench.inputs.pglib.configs import convert_case

    if not 0 < eur_per_usd < float("inf"):
        raise InputError(f"--eur-per-usd must be above 0, and finite, not {eur_per_usd}")
    configs, notices = convert_case(file, eur_per_usd)
    if taken := occupied(out, configs):
        raise InputError(
            f"{out / taken[0]} is there already with other content ({len(taken)} such files), so nothing was "
            "written; choose another --out"
        )
    written = write_missing(out, configs)
    for notice in notices:
        warn(notice)
    kept = f"; {len(configs) - len(written)} were there already" if len(written) < len(configs) else ""
    print(printable(f"Wrote {len(written)} configs to {out}{kept}"))
    print(f"Costs count a US dollar as {eur_per_usd:g} EUR. The configs name no prices: give --prices FILE.")
