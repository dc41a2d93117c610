"""`ucbench compile`: fills the cache of machine code."""

import typer

from ucbench.cli.output import printable
from ucbench.model.errors import InputError


def command() -> None:
    """Compile every solver now, as for a container's image or a CI cache."""
    from ucbench.bench.compiling import exercises
    from ucbench.cli.progress import progress_bar
    from ucbench.jit import cache

    work = exercises()
    with progress_bar(len(work), "examples", 0) as advance:
        for name, solve in work.items():
            solve()
            advance(1, name)
    folders = set(cache.kept.values())
    if None in folders:
        raise InputError("the machine code could not be saved; set NUMBA_CACHE_DIR to a writable folder")
    typer.echo(printable(f"The cache holds the {len(cache.kept)} kernels of all solvers, in:"))
    for folder in sorted(map(str, folders)):
        typer.echo(printable(f"  {folder}"))
