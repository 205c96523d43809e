"""Figures that compare codes. A code has one colour and one marker in all their panels."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from jobs.reports.pooling import channel_of, curve_of
from jobs.reports.rows import Row
from jobs.reports.style import COLOURS, MARKERS

Curve = tuple[str, str]


def _styles(curves: Iterable[Curve]) -> dict[Curve, dict[str, Any]]:
    return {
        curve: {"color": COLOURS[at % len(COLOURS)], "marker": MARKERS[at % len(MARKERS)]}
        for at, curve in enumerate(sorted(set(curves)))
    }


def _legend(where: Axes | Figure, styles: dict[Curve, dict[str, Any]], **place: Any) -> None:
    """A name is the user's text. It is not read as mathematics, nor hidden by an underscore."""
    lines = [Line2D([], [], mfc="none", lw=1, **style) for style in styles.values()]
    legend = where.legend(lines, ["name"] * len(lines), fontsize=7, **place)
    for text, (name, _) in zip(legend.get_texts(), styles, strict=True):
        text.set(text=textwrap.fill(name, 36), parse_math=False)


def _title(axes: Axes, text: str, width: int) -> None:
    axes.set_title(textwrap.fill(text, width), fontsize=8, loc="left", parse_math=False)


def _panel_of(row: Row) -> str:
    return f"{channel_of(row)}; window {row['l']}"


def errors(figure: Figure, rows: list[Row]) -> None:
    """A panel for each channel and window, with a line for each code."""
    panels = list(dict.fromkeys(map(_panel_of, rows)))
    figure.set_figheight(0.7 + 1.9 * len(panels))
    coverages = sorted({row["coverage"] for row in rows})
    styles = _styles(map(curve_of, rows))
    for axes, panel in zip(figure.subplots(len(panels), squeeze=False)[:, 0], panels, strict=True):
        here = [row for row in rows if _panel_of(row) == panel]
        shown = {curve: styles[curve] for curve in map(curve_of, here)}
        for curve, style in shown.items():
            _error_line(axes, [row for row in here if curve_of(row) == curve], style)
        lowest = 0.3 / max(row["tested"] for row in here)
        axes.set(xscale="log", yscale="log", ylim=(lowest, 1.4), ylabel="strings wrong")
        axes.set_xlim(0.9 * coverages[0], 1.1 * coverages[-1])
        axes.set_xticks(coverages, [f"{coverage:g}" for coverage in coverages])
        axes.set_xticks([], minor=True)
        _title(axes, panel, 80)
        _legend(axes, shown, loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set_xlabel("coverage\nBars are 95% intervals. An arrow is an upper limit: none was wrong.")


def _error_line(axes: Axes, rows: list[Row], style: dict[str, Any]) -> None:
    coverage, wrong, tested, low, high = (
        np.array([row[key] for row in rows], float)
        for key in ("coverage", "wrong", "tested", "ci_low", "ci_high")
    )
    is_seen = wrong > 0
    colour = style["color"]
    axes.plot(coverage, np.where(is_seen, wrong / tested, np.nan), mfc="none", lw=1, **style)
    axes.vlines(coverage[is_seen], low[is_seen], high[is_seen], color=colour, alpha=0.5, lw=1)
    limits = coverage[~is_seen], high[~is_seen]
    axes.errorbar(*limits, limits[1] / 2, uplims=True, ls="none", lw=1, mfc="none", **style)


def _curve(row: Row) -> Curve:
    return row["code"], row["scheme"]


def comparison(figure: Figure, rows: list[Row]) -> None:
    """Bits a letter against the coverage needed, in a panel for each channel."""
    channels = list(dict.fromkeys(row["channel"] for row in rows))
    styles = _styles(map(_curve, rows))
    columns = min(2, len(channels))
    lines = math.ceil(len(channels) / columns)
    figure.set_figheight(0.6 + 2.4 * lines + 0.3 * math.ceil(len(styles) / 3))
    panels = figure.subplots(lines, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, channel in zip(panels, channels, strict=False):
        for row in (row for row in rows if row["channel"] == channel):
            more = {} if row["is_enough"] else {"xerr": row["coverage"] / 3, "xlolims": True}
            point = row["coverage"], row["bits_per_letter"]
            axes.errorbar(*point, ls="none", lw=1, mfc="none", **more, **styles[_curve(row)])
        axes.set(xscale="log", xlabel="coverage for under 1% lost", ylabel="bits a letter")
        axes.tick_params(labelbottom=True)
        _title(axes, channel, 100 // columns)
    for axes in panels[len(channels) :]:
        axes.set_axis_off()
    coverages = [row["coverage"] for row in rows]
    panels[0].set_xlim(min(coverages) / 2, 2 * max(coverages))
    panels[0].set_ylim(0, 1.1 * max(row["bits_per_letter"] for row in rows))
    panels[0].xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panels[0].xaxis.set_major_formatter("{x:g}")
    panels[0].xaxis.set_minor_locator(NullLocator())
    key = "An arrow: the highest coverage tried was not enough"
    key *= not all(row["is_enough"] for row in rows)
    _legend(figure, styles, loc="outside lower center", ncols=3, title=key, title_fontsize=7)
