"""Figures of how long the strings are."""

import math
import random
import textwrap
from itertools import groupby
from typing import Any, Final

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from jobs.job import Result
from jobs.reports.pooling import label_of, place_of, size_cells
from jobs.reports.rows import Row
from jobs.reports.style import CODE_MARKS
from jobs.reports.wording import size_of
from rmcore.codes import Code, make_code
from rmcore.codes.catalogue import CODES
from rmcore.compiled.arrays import Array
from rmcore.feasibility import shortest_many
from rmcore.orders.grams import Size
from rmcore.repository import SIZE, load_repository

_MESSAGES = 1001
_SHARES = 0.5, 0.95
_METHOD: Final = "inverted_cdf"


def histogram_rows(results: list[Result]) -> list[Row]:
    """The orders of each shortest length, from censuses and from `build`, whose size is (3,2)."""
    histograms: dict[Size, dict[int, int]] = {}
    for result in results:
        if result["kind"] == "lengths" and "histogram" in result:
            histograms[size_of(result)] = {int(key): n for key, n in result["histogram"].items()}
        elif result["kind"] == "build":
            counts = np.bincount(load_repository().profiles.sum(axis=1) - SIZE.grams).tolist()
            histograms[SIZE] = {length: n for length, n in enumerate(counts) if n}
    rows = [
        size_cells(size) | {"shortest_length": length, "orders": orders}
        for size, histogram in histograms.items()
        for length, orders in sorted(histogram.items())
    ]
    return sorted(rows, key=place_of)


def _panels(figure: Figure, rows: list[Row]) -> list[tuple[Axes, Size, Array, Array]]:
    """For each size or model: its axes, itself, its lengths, and the orders of each."""
    groups = [list(group) for _, group in groupby(rows, place_of)]
    columns = min(2, len(groups))
    height = -(-len(groups) // columns)
    figure.set_size_inches(3.5 * columns, 2.5 * height + 0.6)
    panels = []
    for number, group in enumerate(groups, 1):
        axes = figure.add_subplot(height, columns, number, title=label_of(group[0]))
        letters, orders = np.array([(row["shortest_length"], row["orders"]) for row in group]).T
        panels.append((axes, size_of(group[0]), letters, orders))
    return panels


def lengths(figure: Figure, rows: list[Row]) -> None:
    for axes, _, letters, orders in _panels(figure, rows):
        edges = np.arange(letters[0], letters[-1] + 2) - 0.5
        axes.stairs(np.histogram(letters, edges, weights=orders)[0], edges, fill=True)
        axes.set(yscale="log", xlabel="letters in the shortest string", ylabel="feasible orders")
        axes.annotate(
            f"longest: {letters[-1]:,}",
            (letters[-1], orders[-1]),
            xytext=(1, 0.85),
            textcoords="axes fraction",
            ha="right",
            arrowprops={"arrowstyle": "->", "relpos": (0.85, 0)},
        )


def density(figure: Figure, rows: list[Row]) -> None:
    """Bits against a limit on length, and below that bits a letter.

    A code is marked by a sample of its strings. The longest of those would not be a limit.
    """
    groups = [list(group) for _, group in groupby(rows, place_of)]
    bands = -(-len(groups) // 2)
    columns = min(2, len(groups))
    figure.set_size_inches(max(5.0, 3.5 * columns), 4.2 * bands + 1)
    panels = figure.subplots(2 * bands, columns, squeeze=False)
    if len(groups) % columns:
        for axes in panels[-2:, -1]:
            axes.set_axis_off()
    entries: dict[str, Any] = {}
    for number, group in enumerate(groups):
        band, column = divmod(number, columns)
        top, bottom = panels[2 * band : 2 * band + 2, column]
        _density_of(top, bottom, group)
        handles, labels = top.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    title = (
        "A code's mark is at the median length of its strings, and its line ends at the 95th "
        f"percentile. Those of the full code are exact; the others are of {_MESSAGES:,} messages. "
        f"A median is no limit, so a mark may lie above the curve."
    )
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside lower center",
        ncols=2,
        title=textwrap.fill(title, 50 * columns),
        title_fontproperties={"size": 8},
    )


def _density_of(top: Axes, bottom: Axes, rows: list[Row]) -> None:
    size = size_of(rows[0])
    letters, orders = np.array([(row["shortest_length"], row["orders"]) for row in rows]).T
    bits = np.log2(orders.cumsum())
    best = "all orders that fit in so many letters"
    top.step(letters, bits, where="post", color="0.2", label=best)
    bottom.plot(letters, bits / letters, color="0.2")
    densest = (bits / letters).argmax()
    peak = letters[densest], bits[densest] / letters[densest]
    words = f"best: {peak[1]:.4f}, in at most {peak[0]:,} letters"
    bottom.text(0.98, 0.92, words, transform=bottom.transAxes, ha="right", fontsize=8)
    spreads = {"full": (bits[-1], np.quantile(letters, _SHARES, weights=orders, method=_METHOD))}
    for name in (name for name in CODES if name not in spreads and size.is_plain and size.l == 2):
        code = make_code(name, size.q, 2)
        sample = code_lengths(code, _MESSAGES)
        spreads[name] = code.bits, np.quantile(sample, _SHARES, method=_METHOD)
    for name, (code_bits, spread) in spreads.items():
        marker, colour = CODE_MARKS[name]
        style: dict[str, Any] = {"color": colour, "marker": marker, "markevery": [0], "lw": 1}
        if name == "full":  # at (3,2) it is the paper's code too
            style |= {"ms": 9, "mfc": "none"}
        top.plot(spread, [code_bits] * 2, label=f"{name} code", **style)
        between = np.linspace(spread[0], spread[1])
        bottom.plot(between, code_bits / between, **style)
    top.set(title=label_of(rows[0]), ylabel="bits a string")
    bottom.set(
        xlabel="letters; the rarest gram may be absent",
        ylabel="bits a letter",
        ylim=(0, 1.18 * peak[1]),
    )
    for axes in (top, bottom):
        axes.set_xscale("log")
        axes.set_xlim(0.93 * letters[0], 1.07 * letters[-1])
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 3, 4, 6, 8) if letters[-1] < 5 * letters[0] else (1, 2, 3, 5))
        )
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_locator(NullLocator())


def draws(figure: Figure, rows: list[Row]) -> None:
    """The lengths of uniform feasible orders beside those of the codes."""
    largest = {place_of(row): row for row in sorted(rows, key=lambda row: row["drawn"])}
    chosen = [row for _, row in sorted(largest.items())]
    axes = figure.subplots()
    series = {"full": [_spread(row) for row in chosen]}
    for name in (name for name in CODES if CODES[name]._has_every_size):
        series[name] = [_code_spread(name, size_of(row)) for row in chosen]
    for place, (name, spreads) in enumerate(series.items()):
        low, middle, high = np.array(spreads, float).T
        x = np.arange(len(chosen)) + 0.15 * (place - 1)
        bars = [middle - low, high - middle]
        marker, colour = CODE_MARKS[name]
        label = "uniform feasible orders" if name == "full" else f"{name} code"
        axes.errorbar(x, middle, bars, fmt=marker, color=colour, capsize=3, label=label)
    axes.set(yscale="log", xlabel=r"size $(q, \ell)$", ylabel="letters: median, 5% to 95%")
    axes.set_title("Shortest lengths; the rarest gram may be absent", fontsize=8, loc="left")
    axes.set_xticks(range(len(chosen)), [label_of(row).replace(" ", "\n") for row in chosen])
    axes.set_xlim(-0.5, len(chosen) - 0.5)
    figure.legend(loc="outside lower center", ncols=3)


def _spread(row: Row) -> list[float]:
    """A run's quantiles are with every gram, which costs the same for every plain order."""
    saved = row["median_length"] - row["median_shortest_length"]
    return [row[key] - saved for key in ("length_0.05", "median_length", "length_0.95")]


def _code_spread(name: str, size: Size) -> list[float]:
    """The same quantiles, for a fixed sample of a code's messages."""
    q, l = size.q, size.l
    if l == 1 or not size.is_plain:
        return [math.nan] * 3
    sample = code_lengths(make_code(name, q, l), 201 if q**l <= 36 else 21)
    return list(np.quantile(sample, [0.05, 0.5, 0.95], method=_METHOD))


def code_lengths(code: Code, count: int) -> Array:
    """The shortest lengths of a fixed sample of a code's messages."""
    rng = random.Random(0)
    orders = [code.order_for(rng.randrange(code.size)) for _ in range(count)]
    return shortest_many(code.shape, orders).shortest_length
