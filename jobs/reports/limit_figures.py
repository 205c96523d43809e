"""The figure of how many orders fit in so many letters, with the tight code as a point."""

from contextlib import suppress
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from jobs.reports.length_figures import code_lengths
from jobs.reports.pooling import label_of, place_of, size_cells
from jobs.reports.rows import Row
from jobs.reports.style import CODE_MARKS
from jobs.reports.wording import size_of
from rmcore.codes import make_code
from rmcore.counting.within.curves import CURVE_KEYS
from rmcore.errors import InputError

_MOST_GRAMS = 64  # past these, a code's lengths take minutes


def curve_rows(limits: list[Row]) -> list[Row]:
    """Take each row's curve out of it, as a row for each point."""
    rows = []
    for limit in limits:
        run = size_cells(size_of(limit)) | {key: limit[key] for key in ("max_length", "method")}
        rows += [run | point for point in limit.pop("curve") if point["log2_count"] is not None]
    return sorted(rows, key=lambda row: (place_of(row), row["letters"]))


def _curve(axes: Axes, rows: list[Row]) -> None:
    letters, bits, low, high = (
        np.array([row[key] for row in rows], float) for key in ("letters", *CURVE_KEYS)
    )
    sure = ~np.isnan(low)
    errors = np.maximum(high - bits, bits - low)[sure]
    axes.plot(letters[sure], bits[sure], ".-", color="0.2", lw=0.8, label="all orders that fit")
    if errors.any():  # they are far narrower than the line
        words = f"95% intervals are within {errors.max():.2f} bits"
        axes.text(0.98, 0.04, words, transform=axes.transAxes, ha="right", fontsize=7)
    if not sure.all():
        axes.plot(letters[~sure], bits[~sure], "x", color="0.4", label="with no interval")


def _tight_code(axes: Axes, row: Row) -> None:
    """Other codes have no limit on their length, and so no place beside this curve."""
    size = size_of(row)
    if len(size.ranked) > _MOST_GRAMS:
        return
    with suppress(InputError):
        code = make_code("tight", size.q, size.l, forbid=size.forbid, fold=size.fold)
        marker, colour = CODE_MARKS["tight"]
        letters = code_lengths(code, 101).max()
        axes.plot(letters, code.bits, marker, color=colour, label="the tight code")


def limits(figure: Figure, rows: list[Row]) -> None:
    groups = [list(group) for _, group in groupby(rows, place_of)]
    columns = min(2, len(groups))
    height = -(-len(groups) // columns)
    figure.set_size_inches(max(5.0, 3.5 * columns), 2.5 * height + 0.9)
    entries: dict[str, Any] = {}
    for number, group in enumerate(groups, 1):
        axes = figure.add_subplot(height, columns, number, title=label_of(group[0]))
        _curve(axes, group)
        _tight_code(axes, group[0])
        axes.set(
            xscale="log", xlabel="letters; the rarest gram may be absent", ylabel="bits a string"
        )
        left, right = axes.get_xlim()
        ticks = (1, 2, 5) if right > 4 * left else (1, 1.5, 2, 3, 4, 5, 7)
        axes.xaxis.set_major_locator(LogLocator(subs=ticks))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_locator(NullLocator())
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=3)
