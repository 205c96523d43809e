"""Figures of counts."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from jobs.reports.pooling import width
from jobs.reports.rows import Row
from jobs.reports.style import CODE_MARKS, COLOURS
from rmcore.counting.bounds import bounds
from rmcore.counting.factorials import log2_factorial

_MARKS = {
    "exact": ("s", COLOURS[1], "exact"),
    "gluing": (".", COLOURS[3], "by gluings, 95% interval"),
    "sample": ("o", COLOURS[0], "sampled, 95% interval"),
    "estimate": ("D", COLOURS[2], "by splitting, 95% interval"),
    "rough": ("x", COLOURS[2], "by splitting, no interval"),
    "bound": ("v", COLOURS[0], "no hit: upper end of interval"),
}

_WIDTHS = {"exact": 10, "gluing": 5}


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
    style = {"color": colour, "ms": _WIDTHS.get(mark, 7), "mfc": "none", "mew": 0.8}
    axes.errorbar(row["q"], y, bars, fmt=marker, capsize=2, label=label, **style)
    return y


def fraction(figure: Figure, rows: list[Row]) -> None:
    """The marks of one size are hollow and nested, since they would hide each other."""
    windows = sorted({row["l"] for row in rows})
    spans = [range(3, max(4, *(row["q"] for row in rows if row["l"] == l)) + 1) for l in windows]
    widths = [len(span) + 3 for span in spans]
    figure.set_figheight(3.6)
    panels = figure.subplots(1, len(windows), squeeze=False, width_ratios=widths)[0]
    entries: dict[str, Any] = {}
    for axes, l, span in zip(panels, windows, spans, strict=True):
        chosen = [row for row in rows if row["l"] == l]
        known = [asdict(bounds(q, l)) for q in span]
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


def bits(figure: Figure, rows: list[Row]) -> None:
    """Bits a string, and below them the same as a rate, which spreads out the small gaps."""
    counted: dict[tuple[int, int], Any] = {}
    for row in sorted(rows, key=lambda row: (row["l"], row["q"], width(row))):
        counted[row["q"], row["l"]] = counted.get((row["q"], row["l"])) or row["log2_count"]
    found = [bounds(q, l) for q, l in counted]
    series: list[tuple[str, list[Any], str, str]] = [
        ("the paper's upper bound", [one.log2_upper for one in found], "_", "0.2"),
        ("the Stirling bound", [one.log2_stirling for one in found], "_", "0.6"),
        ("all feasible orders", list(counted.values()), *CODE_MARKS["full"]),
    ]
    of_codes = [one.as_dict()["code_bits"] for one in found]
    for name, (marker, colour) in CODE_MARKS.items():
        if name != "full":  # it is all the feasible orders
            series.append((f"{name} code", [one.get(name) for one in of_codes], marker, colour))
    figure.set_figheight(5.4)
    absolute, relative = figure.subplots(2, sharex=True)
    for place, (label, values, marker, colour) in enumerate(series):
        x = np.arange(len(found)) + 0.13 * (place - len(series) // 2)  # side by side
        heights = np.array(values, float)
        style = {
            "color": colour,
            "ms": 5 if marker == "_" else 2.5,
            "mew": 1.5 if marker == "_" else 0.8,
        }
        absolute.semilogy(x, heights, marker, label=label, **style)
        relative.plot(x, heights / [one.log2_orders for one in found], marker, **style)
    for axes in absolute, relative:
        axes.grid(False, axis="x")
        for size in range(0, len(found), 2):
            axes.axvspan(size - 0.5, size + 0.5, color="0.95", lw=0, zorder=0)
    relative.set_xlim(-0.5, len(found) - 0.5)
    absolute.set_ylabel("bits a string")
    relative.set(
        ylabel=r"rate: bits / $\log_2 (q^\ell)!$", xlabel=r"size $(q, \ell)$", ylim=(0, 1.05)
    )
    relative.set_xticks(range(len(found)), [f"({q},{l})" for q, l in counted])
    relative.tick_params("x", labelrotation=90 if len(found) > 10 else 0)
    figure.legend(loc="outside lower center", ncols=3)
