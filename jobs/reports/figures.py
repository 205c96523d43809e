"""Figures of counts and of error rates."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from jobs.reports.pooling import channel_of, scheme_of, width
from jobs.reports.rows import Row
from jobs.reports.style import COLOURS
from rmcore.codes import make_code
from rmcore.counting.bounds import bounds
from rmcore.counting.factorials import log2_factorial
from rmcore.errors import InputError
from rmcore.gluings import MOST_GRAMS

_MARKS = {
    "exact": ("s", COLOURS[1], "exact"),
    "gluing": ("P", COLOURS[3], "by gluings, 95% interval"),
    "sample": ("o", COLOURS[0], "sampled, 95% interval"),
    "estimate": ("D", COLOURS[2], "by splitting, 95% interval"),
    "rough": ("x", COLOURS[2], "by splitting, no interval"),
    "bound": ("v", COLOURS[0], "no hit: upper end of interval"),
}

_MOST_GRAMS = {"gluing": MOST_GRAMS, "tight": 125}  # past these, there is no such code

# Their number has no factor in common with the colours'. A downward triangle marks a bound.
_SCHEME_MARKS = "osD^P*X<>ph8dH12"


def plottable(rows: list[Row]) -> list[Row]:
    """These figures set counts beside the paper's bounds, which hold in no model."""
    bounded = (row for row in rows if row["q"] > 2 and row["l"] > 1 and "fold" not in row)
    return [row for row in bounded if row["log2_count"] or row["log2_count_high"]]


def _decades(row: Row, key: str) -> float:
    return float(row[key] - log2_factorial(row["q"] ** row["l"])) * math.log10(2)


def _point(axes: Any, row: Row) -> float:
    if row["log2_count"] is None:
        mark = "bound"
        y = _decades(row, "log2_count_high")
        bars = None
    elif row["log2_count_low"] is None:
        mark = "exact" if row["method"] == "exact" else "rough"
        y = _decades(row, "log2_count")
        bars = None
    else:
        mark = row["method"]
        y = _decades(row, "log2_count")
        bars = [[y - _decades(row, "log2_count_low")], [_decades(row, "log2_count_high") - y]]
    marker, colour, label = _MARKS[mark]
    top = 4 if mark == "exact" else 3
    axes.errorbar(row["q"], y, bars, fmt=marker, color=colour, capsize=4, label=label, zorder=top)
    return y


def fraction(figure: Figure, rows: list[Row]) -> None:
    windows = sorted({row["l"] for row in rows})
    spans = [range(3, max(4, *(row["q"] for row in rows if row["l"] == l)) + 1) for l in windows]
    widths = [len(span) + 3 for span in spans]
    figure.set_figheight(3.6)
    panels = figure.subplots(1, len(windows), squeeze=False, width_ratios=widths)[0]
    entries: dict[str, Any] = {}
    for axes, l, span in zip(panels, windows, spans, strict=True):
        chosen = [row for row in rows if row["l"] == l]
        known = [bounds(q, l).as_dict() for q in span]
        upper = [one["log2_upper_fraction"] * math.log10(2) for one in known]
        axes.plot(span, upper, "--", color="0.35", label="the paper's upper bound")
        ours = [one["log2_stirling"] - one["log2_orders"] for one in known]
        stirling = np.multiply(ours, math.log10(2))
        axes.plot(span, stirling, color="0.6", label="the Stirling bound")
        lowest = min(_point(axes, row) for row in chosen)
        axes.set(title=rf"$\ell = {l}$", xlabel="letters $q$")
        axes.set_xlim(2.6, span[-1] + 0.4)
        bottom = min(lowest, *upper, *stirling)
        axes.set_ylim(1.06 * bottom - 0.1, -0.04 * bottom)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(
            FuncFormatter(lambda y, _: f"$10^{{{y:.0f}}}$" if y else "1")
        )
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    panels[0].set_ylabel("feasible fraction of all orders")
    figure.legend(entries.values(), list(entries), loc="outside lower center", ncols=3)


def _code_bits(name: str, sizes: Iterable[tuple[int, int]]) -> Iterator[float | None]:
    for q, l in sizes:
        try:
            yield make_code(name, q, l).bits if q**l <= _MOST_GRAMS[name] else None
        except InputError:
            yield None


def bits(figure: Figure, rows: list[Row]) -> None:
    """Bits a string, and below them the same as a rate, which spreads out the small gaps."""
    counted: dict[tuple[int, int], Any] = {}
    for row in sorted(rows, key=lambda row: (row["l"], row["q"], width(row))):
        counted[row["q"], row["l"]] = counted.get((row["q"], row["l"])) or row["log2_count"]
    found = [bounds(q, l) for q, l in counted]
    series: list[tuple[str, list[Any], str, str]] = [
        ("the paper's upper bound", [one.log2_upper for one in found], "_", "0.2"),
        ("the Stirling bound", [one.log2_stirling for one in found], "_", COLOURS[3]),
        ("all feasible orders", list(counted.values()), "o", COLOURS[0]),
        ("gluing code", list(_code_bits("gluing", counted)), "+", COLOURS[4]),
        ("systematic code", [one.log2_systematic for one in found], "^", COLOURS[2]),
        ("tight code", list(_code_bits("tight", counted)), "D", COLOURS[5]),
        ("paper code (its lower bound)", [one.log2_lower for one in found], "s", COLOURS[1]),
    ]
    figure.set_figheight(5.4)
    absolute, relative = figure.subplots(2, sharex=True)
    for label, values, marker, colour in series:
        heights, style = (
            np.array(values, float),
            {"color": colour, "ms": 14 if marker == "_" else 4},
        )
        absolute.semilogy(heights, marker, label=label, **style)
        relative.plot(heights / [one.log2_orders for one in found], marker, **style)
    absolute.set_ylabel("bits a string")
    relative.set(
        ylabel=r"rate: bits / $\log_2 (q^\ell)!$", xlabel=r"size $(q, \ell)$", ylim=(0, 1.05)
    )
    relative.set_xticks(range(len(found)), [f"({q},{l})" for q, l in counted])
    relative.tick_params("x", labelrotation=90 if len(found) > 10 else 0)
    figure.legend(loc="outside lower center", ncols=3)


def errors(figure: Figure, rows: list[Row]) -> None:
    """A panel for each channel, and a line for each code."""
    channels = list(dict.fromkeys(map(channel_of, rows)))
    schemes = sorted(set(map(scheme_of, rows)))
    columns = 2 if len(channels) == 4 else min(3, len(channels))
    height = -(-len(channels) // columns)
    figure.set_figheight(2.3 * height + 0.1 * len(schemes) + 0.5)
    panels = figure.subplots(height, columns, sharey=True, squeeze=False)
    entries: dict[str, Any] = {}
    for axes, channel in zip_longest(panels.ravel(), channels):
        if channel is None:
            axes.set_axis_off()
            continue
        here = [row for row in rows if channel_of(row) == channel]
        shown = sorted(set(map(scheme_of, here)))
        for place, scheme in enumerate(schemes):
            if line := [row for row in here if scheme_of(row) == scheme]:
                from_middle = shown.index(scheme) - len(shown) / 2 + 0.5
                shift = 1.04**from_middle  # so that the bars do not overlap
                entries[scheme] = _error_line(axes, line, place, shift)
        coverages = sorted({row["coverage"] for row in here})
        axes.set(
            xscale="log",
            yscale="log",
            xlabel="coverage",
        )
        tied = channel.replace("% ", "%\N{NO-BREAK SPACE}")
        axes.set_title(textwrap.fill(tied, 36), fontsize=8)
        axes.set_xticks(coverages, [f"{coverage:g}" for coverage in coverages])
        axes.set_xticks([], minor=True)
    for axes in panels[:, 0]:
        axes.set_ylabel("strings wrong, 95% interval")
    if not all(row["wrong"] for row in rows):
        entries["none wrong: upper end"] = Line2D([], [], color="0.3", marker="v", ls="", mfc="w")
    figure.legend(entries.values(), list(entries), loc="outside lower center", ncols=2)


def _error_line(axes: Any, rows: list[Row], place: int, shift: float) -> Any:
    """A point with no wrong string has only its band's upper end, which is drawn hollow."""
    colour = COLOURS[place % len(COLOURS)]
    style = {"color": colour, "marker": _SCHEME_MARKS[place % len(_SCHEME_MARKS)], "lw": 1}
    x, rate, low, high = (
        np.array([row[key] for row in rows], float)
        for key in ("coverage", "error_rate", "ci_low", "ci_high")
    )
    x = x * shift
    unseen = np.isnan(rate)
    axes.fill_between(x, low, high, where=~unseen, color=colour, alpha=0.15, lw=0)
    axes.plot(x[unseen], high[unseen], "v", color=colour, mfc="w")
    return axes.errorbar(x, rate, [rate - low, high - rate], **style)
