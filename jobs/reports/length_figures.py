"""Figures of how long the strings are."""

import math
import random
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jobs.job import Result
from jobs.reports.pooling import label_of, place_of, size_cells
from jobs.reports.rows import Row
from jobs.reports.style import COLOURS
from jobs.reports.wording import size_of
from rmcore.codes import make_code
from rmcore.compiled.arrays import Array
from rmcore.feasibility import shortest_many
from rmcore.orders.grams import Size
from rmcore.repository import SIZE, load_repository

_CODES = {"paper": ("s", COLOURS[1]), "systematic": ("^", COLOURS[2]), "gluing": ("P", COLOURS[4])}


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


def density(figure: Figure, rows: list[Row]) -> None:
    """No code can lie above the census's curve."""
    for axes, size, letters, orders in _panels(figure, rows):
        bits = np.log2(orders.cumsum())
        axes.step(letters, bits, where="post", color="0.2", label="the most for a limit")
        axes.plot(letters[-1], bits[-1], "o", color=COLOURS[0], label="full")
        for name, (marker, colour) in _CODES.items() if size.is_plain and size.l == 2 else ():
            code = make_code(name, size.q, 2)
            sample = _code_lengths(name, size.q, 2, 1001) - code.shape.grams
            axes.plot([np.median(sample), sample.max()], [code.bits] * 2, color=colour, lw=1)
            axes.plot(sample.max(), code.bits, marker, color=colour, label=name)
        axes.set(xlabel="letters (codes: median to longest of 1,001)", ylabel="bits a string")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)


def draws(figure: Figure, rows: list[Row]) -> None:
    """The lengths of uniform feasible orders beside those of the codes."""
    largest = {place_of(row): row for row in sorted(rows, key=lambda row: row["drawn"])}
    chosen = [row for _, row in sorted(largest.items())]
    axes = figure.subplots()
    series = {"uniform feasible orders": [_spread(row) for row in chosen]}
    for name in ("systematic", "paper"):
        series[f"{name} code"] = [_code_spread(name, size_of(row)) for row in chosen]
    for place, (label, spreads) in enumerate(series.items()):
        low, middle, high = np.array(spreads, float).T
        x = np.arange(len(chosen)) + 0.15 * (place - 1)
        bars = [middle - low, high - middle]
        colour = COLOURS[(0, 2, 1)[place]]
        axes.errorbar(x, middle, bars, fmt="o^s"[place], color=colour, capsize=3, label=label)
    axes.set(yscale="log", xlabel=r"size $(q, \ell)$", ylabel="letters: median, 5% to 95%")
    axes.set_xticks(range(len(chosen)), [label_of(row).replace(" ", "\n") for row in chosen])
    axes.set_xlim(-0.5, len(chosen) - 0.5)
    axes.legend(loc="upper left")


def _spread(row: Row) -> list[float]:
    return [row["length_0.05"], row["median_length"], row["length_0.95"]]


def _code_spread(name: str, size: Size) -> list[float]:
    """The same quantiles, for a fixed sample of a code's messages."""
    q, l = size.q, size.l
    if l == 1 or not size.is_plain:
        return [math.nan] * 3
    sample = _code_lengths(name, q, l, 201 if q**l <= 36 else 21)
    return list(np.quantile(sample, [0.05, 0.5, 0.95], method="inverted_cdf"))


def _code_lengths(name: str, q: int, l: int, count: int) -> Array:
    """The shortest strings with every gram, for a fixed sample of a code's messages."""
    code = make_code(name, q, l)
    rng = random.Random(0)
    orders = [code._order(rng.randrange(code.size)) for _ in range(count)]
    return shortest_many(code.shape, orders).shortest_length + code.shape.grams
