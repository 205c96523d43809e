"""What the figures of errors and of limits draw, from a few rows."""

import math

import pytest
from matplotlib.figure import Figure
from matplotlib.markers import CARETDOWNBASE

from jobs.reports import error_figures, limit_figures
from rmcore.codes import make_code

RUN = {"q": 4, "l": 2, "code": "paper", "margin": 1, "distance": 1, "correct_bias": False}
RUN |= dict.fromkeys(["substitutions", "insertions", "deletions", "linear", "both_strands"], 0)
RUN |= {"read_length": 100, "tested": 300, "ci_low": 0.001, "ci_high": 0.5}


def test_errors_are_points_with_bars_or_else_upper_limits():
    rows = [RUN | {"coverage": at, "wrong": wrong} for at, wrong in ((10, 30), (20, 1), (50, 0))]
    rows += [rows[0] | {"l": 3, "tested": 30}, rows[0] | {"l": 3, "tested": 3000}]
    error_figures.errors(figure := Figure(), rows)
    axes, other = figure.axes
    assert axes.lines[0].get_ydata() == pytest.approx([0.1, 1 / 300, math.nan], nan_ok=True)
    bars = [bar.tolist() for bar in axes.collections[0].get_segments()]
    assert bars == [[[at, 0.001], [at, 0.5]] for at in (10, 20)]
    (limit,) = axes.containers
    assert limit[2][0].get_segments()[0].tolist() == [[50, 0.25], [50, 0.5]]
    assert [head.get_marker() for head in limit[1]] == [CARETDOWNBASE]
    assert (*axes.get_xlim(), axes.get_ylim()[0]) == pytest.approx((9, 55, 0.001))
    assert other.get_ylim()[0] == pytest.approx(0.0001)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["10", "20", "50"]
    assert not len(axes.get_xticks(minor=True))
    assert (axes.get_title("left"), axes.get_xlabel()) == ("no errors; window 2", "")
    assert other.get_xlabel().startswith("coverage")
    assert figure.get_figheight() == pytest.approx(4.5)


def test_panels_of_the_comparison_share_their_axes():
    row = {"code": "a", "scheme": "", "is_enough": False}
    points = {"x": (30.0, 0.1), "y": (90.0, 0.2), "z": (60.0, 0.1)}
    rows = [
        row | {"channel": name, "coverage": x, "bits_per_letter": y}
        for name, (x, y) in points.items()
    ]
    error_figures.comparison(figure := Figure(), rows)
    first, second, third, _ = figure.axes
    assert third.get_subplotspec().get_geometry()[:2] == (2, 2)
    assert (*third.get_xlim(), *third.get_ylim()) == pytest.approx((15, 180, 0, 0.22))
    assert second.containers[0][2][0].get_segments()[0].tolist() == [[90, 0.2], [120, 0.2]]
    assert [label.get_text() for label in first.get_xticklabels()][1:5] == [
        "20",
        "50",
        "100",
        "200",
    ]
    assert not len(first.get_xticks(minor=True))
    assert first.get_title("left") == "x"
    assert figure.get_figheight() == pytest.approx(5.7)
    error_figures.comparison(figure := Figure(), [rows[0] | {"is_enough": True}])
    assert (len(figure.axes), figure.legends[0].get_title().get_text()) == (1, "")


def limit_of(q, l, *points):
    keys = "letters", "log2_count", "log2_count_low", "log2_count_high"
    curve = [dict(zip(keys, point, strict=True)) for point in points]
    return {"q": q, "l": l, "max_length": 0, "method": "walk", "curve": curve}


def test_a_panel_for_each_size_with_its_curve_and_the_tight_code():
    limits = [
        limit_of(4, 4, (40_000, 900, 900, 900)),
        limit_of(3, 2, (50, 14, 13.5, 14.25), (40, 12, 11.9, 12.1), (37, 9, None, None)),
        limit_of(2, 3, (30, 2, 2, 2), (300, 3, 3, 3), (20, None, None, None)),
    ]
    rows = limit_figures.curve_rows(limits)
    assert [row["letters"] for row in rows] == [37, 40, 50, 30, 300, 40_000]
    limit_figures.limits(figure := Figure(), rows)
    small, codeless, large = figure.axes
    drawn = {line.get_label(): line.get_xydata().tolist() for line in small.lines}
    assert drawn == {
        "all orders that fit": [[40, 12], [50, 14]],
        "with no interval": [[37, 9]],
        "the tight code": [[36, make_code("tight", 3, 2).bits]],
    }
    assert [text.get_text() for text in figure.legends[0].get_texts()] == list(drawn)
    assert [text.get_text() for text in small.texts] == ["95% intervals are within 0.50 bits"]
    assert [(len(axes.lines), len(axes.texts)) for axes in (codeless, large)] == [(1, 0)] * 2
    assert (large.get_title(), large.get_subplotspec().get_geometry()) == ("(4,4)", (2, 2, 2, 2))
    assert figure.get_size_inches().tolist() == pytest.approx([7, 5.9])
    ticks = [[tick for tick in axes.get_xticks() if 10 <= tick < 100] for axes in (small, codeless)]
    assert ticks == [[10, 15, 20, 30, 40, 50, 70], [10, 20, 50]]
    assert small.xaxis.get_major_formatter()(2000) == "2,000"
    assert (small.get_xscale(), len(small.get_xticks(minor=True))) == ("log", 0)
