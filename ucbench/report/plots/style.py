"""The look of every figure: fit to print, and legible to the colour-blind and in grey.

Figures are built without pyplot, so that no window system and no global state is involved.
"""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ucbench.files import write_file
from ucbench.model.errors import InputError

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY, BLACK = "#56B4E9", "#CC79A7", "#777777", "#000000"

FORMATS = ("png", "svg", "pdf")
# Many journals refuse the Type 3 fonts that a PDF would have by default.
_SETTINGS: dict[Any, Any] = {"svg.hashsalt": "ucbench", "pdf.fonttype": 42}
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """Text that matplotlib shows as it is: `$` starts no formula, and a leading `_` hides no legend entry."""
    text = _CONTROL.sub(" ", text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


@contextmanager
def own_style() -> Iterator[None]:
    """Keeps the user's matplotlib settings out. It decorates each function that builds a figure."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with matplotlib.rc_context(defaults | _SETTINGS):
        yield


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    width_in: float = 7.2,
    height_in: float = 4.0,
    share_x: bool = False,
    height_ratios: list[float] | None = None,
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as a page's text, and its axes row by row."""
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=share_x, squeeze=False, height_ratios=height_ratios)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#E3E3E3", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.tick_params(labelsize=9)
    return figure, list(grid.flat)


def render_figure(figure: Figure, form: str) -> bytes:
    """The file's content in one of `FORMATS`. The same figure gives the same bytes."""
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    buffer = io.BytesIO()
    with own_style(), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the tables still have it.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(buffer, format=form, dpi=300, facecolor="white", metadata=metadata)
    return buffer.getvalue()


@own_style()
def without_title(figure: Figure) -> Figure:
    """For a paper, whose caption has the number and the title. Synthetic data is still called so."""
    text = " ".join(figure.get_suptitle().split())
    remark = re.search(r"(?<=\()synthetic [^)]*", text)
    title = figure.suptitle(remark[0] if remark else "synthetic data" * ("synthetic" in text), fontsize=8)
    title.set(visible=bool(title.get_text()), color=GREY)
    figure.set_layout_engine("constrained")
    return figure


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write the format that the name ends in, and make its folder if need be."""
    path = Path(path)
    form = path.suffix.lower().removeprefix(".")
    if form not in FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    write_file(path, render_figure(figure, form))
