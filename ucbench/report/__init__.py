"""Run records and schedules in; tables, figures and HTML out. Reports know no solvers."""

import os
import sys
from contextlib import suppress


def _import_matplotlib_without(variable: str) -> None:
    """matplotlib refuses to load with a backend that is not installed, such as Jupyter's. We use none."""
    backend = os.environ.pop(variable)
    try:
        import matplotlib
    finally:
        os.environ[variable] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


if os.environ.get("MPLBACKEND") and "matplotlib" not in sys.modules:
    _import_matplotlib_without("MPLBACKEND")
