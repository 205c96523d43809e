"""Figures at the size of a journal's columns, in colours that survive grey."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from jobs.reports.rows import Row
from rmcore.codes.catalogue import CODES

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = "s^oPDX*<>ph8dH12"  # their number has no factor in common with the colours'
CODE_MARKS = dict(zip(CODES, zip(MARKERS, COLOURS, strict=False), strict=False))
_STYLE: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.hashsalt": "rankmod",
}
# Without these, the same figure would give other bytes each time.
_METADATA = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def render(draw: Callable[[Figure, list[Row]], None], rows: list[Row]) -> dict[str, bytes]:
    """The figure's bytes, by file suffix."""
    files = {}
    with matplotlib.rc_context(_STYLE):
        figure = Figure((7.0, 3.2), layout="constrained")
        draw(figure, rows)
        for suffix, metadata in _METADATA.items():
            figure.savefig(data := io.BytesIO(), format=suffix, dpi=300, metadata=metadata)
            files[suffix] = data.getvalue()
    return files
