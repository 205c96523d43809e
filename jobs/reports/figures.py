"""Figures of counts and of error rates."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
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
    "gluing": (".", COLOURS[3], "by gluings, 95% interval"),
    "sample": ("o", COLOURS[0], "sampled, 95% interval"),
    "estimate": ("D", COLOURS[2], "by splitting, 95% interval"),
    "rough": ("x", COLOURS[2], "by splitting, no interval"),
    "bound": ("v", COLOURS[0], "no hit: upper end of interval"),
}

_WIDTHS = {"exact": 10, "gluing": 5}
_MOST_GRAMS = {"gluing": MOST_GRAMS, "tight": 125}  # past these, there is no such code

# Their number has no factor in common with the colours'.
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


def _panel_of(row: Row) -> str:
    return f"{channel_of(row)}; window {row['l']}"


def errors(figure: Figure, rows: list[Row]) -> None:
    """A panel for each channel and window, with a line for each code and a legend of its own."""
    panels = list(dict.fromkeys(map(_panel_of, rows)))
    figure.set_figheight(0.5 + 1.9 * len(panels))
    coverages = sorted({row["coverage"] for row in rows})
    for axes, panel in zip(figure.subplots(len(panels), squeeze=False)[:, 0], panels, strict=True):
        here = [row for row in rows if _panel_of(row) == panel]
        for place, scheme in enumerate(sorted(set(map(scheme_of, here)))):
            _error_line(axes, [row for row in here if scheme_of(row) == scheme], place)
        # The axis is linear below one wrong string, so that it can show none.
        one_string = 10 ** math.floor(-math.log10(max(row["tested"] for row in here)))
        axes.set_yscale("symlog", linthresh=one_string, linscale=0.5)
        axes.set(xscale="log", ylim=(-0.2 * one_string, 1.4), ylabel="strings wrong")
        axes.set_xlim(0.9 * coverages[0], 1.1 * coverages[-1])
        axes.set_title(panel, fontsize=8, loc="left")
        axes.set_xticks(coverages, [f"{coverage:g}" for coverage in coverages])
        axes.set_xticks([], minor=True)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=7)
    axes.set_xlabel("coverage; the bands are 95% intervals")


def _error_line(axes: Any, rows: list[Row], place: int) -> None:
    colour = COLOURS[place % len(COLOURS)]
    marker = _SCHEME_MARKS[place % len(_SCHEME_MARKS)]
    coverage, wrong, tested, low, high = (
        np.array([row[key] for row in rows], float)
        for key in ("coverage", "wrong", "tested", "ci_low", "ci_high")
    )
    label = textwrap.fill(scheme_of(rows[0]), 36)
    axes.fill_between(coverage, low, high, color=colour, alpha=0.15, lw=0)
    axes.vlines(coverage, low, high, color=colour, alpha=0.4, lw=1)
    axes.plot(coverage, wrong / tested, color=colour, marker=marker, mfc="none", lw=1, label=label)
