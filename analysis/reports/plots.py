"""Draws a `Plot` in the one style that pages, PDFs and workbooks share."""

import functools
import io
import threading
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from analysis.reports import fonts
from analysis.reports.document import BLUE, GREEN, GRID, INK, MUTED, ORANGE, PURPLE, RED, Document, Plot
from analysis.reports.wording import printable
from rvselect.mechanics.notation import figure as figure_text

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

# matplotlib's settings and font objects belong to the whole process, so one thread draws at a time.
_DRAWING = threading.Lock()

STYLE: dict[str, Any] = {
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": "#8794a2",
    "axes.linewidth": 0.7,
    "axes.labelcolor": INK,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.5,
    "lines.markersize": 4.5,
    "legend.fontsize": 8,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "svg.fonttype": "none",
    "svg.hashsalt": "rvselect",
}


def of(document: Document) -> list[Plot]:
    """Returns the plots of a document's sections in reading order, which is how pages number them."""
    return [block for section in document.sections for block in section.blocks if isinstance(block, Plot)]


def numbered(document: Document, key: str) -> tuple[int, Plot] | None:
    """Returns the plot that has this key, with its number."""
    return next(((number, plot) for number, plot in enumerate(of(document)) if plot.key == key), None)


def svg(plot: Plot) -> bytes:
    """Draws a plot as SVG. Labels stay text, so that they can be searched in a PDF."""
    return _save(plot, format="svg", dpi=200, metadata={"Date": None, "Creator": None, "Format": None, "Type": None})


def png(plot: Plot) -> bytes:
    """Draws a plot as PNG."""
    return _save(plot, format="png", dpi=120, pil_kwargs={"compress_level": 2})


def _save(plot: Plot, **options: Any) -> bytes:
    """Draws a plot in the shared style, and returns the picture's bytes."""
    import matplotlib.style
    from matplotlib.figure import Figure

    colours = {"axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, PURPLE, RED, MUTED]})"}
    file = io.BytesIO()
    with _DRAWING, matplotlib.style.context(["default", STYLE, colours, {"font.family": _families()}]):
        figure = Figure(figsize=(plot.width, plot.height), layout="constrained")
        plot.draw(figure)
        _plain_text(figure)
        # While a figure has a layout engine, saving draws it twice.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(file, **options)
    return file.getvalue()


@functools.cache
def _families() -> list[str]:
    """Returns the fonts to draw with, and registers the one for Chinese and Japanese, which DejaVu Sans lacks."""
    from matplotlib import font_manager

    known = font_manager.fontManager.ttflist
    before = len(known)
    font_manager.fontManager.addfont(fonts.cjk_file())
    # A variable font is listed at its thinnest weight alone, and every look-up of another would log a warning.
    known[before:] = [replace(entry, weight=weight) for entry in known[before:] for weight in (400, 600, 700)]
    return ["DejaVu Sans", "Noto Sans CJK JP", "sans-serif"]


def _plain_text(figure: "Figure") -> None:
    """Makes all of a figure's text plain and printable."""
    from matplotlib.axis import Axis
    from matplotlib.text import Text

    for axis in figure.findobj(Axis):
        if axis.get_scale() in ("log", "symlog"):
            _plain_log_ticks(axis)
    for text in figure.findobj(Text):
        text.set_text(printable(text.get_text()))


def _plain_log_ticks(axis: "Axis") -> None:
    """Labels a logarithmic axis in plain numbers.

    matplotlib writes them as mathtext, which is switched off so that a `$` in a name stays a `$`.
    """
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    minor = "123456789" if high < 4 * low else "25" if high < 100 * low else ""
    if isinstance(axis.get_major_formatter(), ticker.LogFormatter):
        axis.set_major_formatter(lambda value, _: figure_text(value))
    if isinstance(axis.get_minor_formatter(), ticker.LogFormatter):
        axis.set_minor_formatter(lambda value, _: figure_text(value) if f"{value:e}"[0] in minor else "")
