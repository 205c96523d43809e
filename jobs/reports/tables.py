"""Rows as CSV, which keeps every digit, and as cells for people to read."""

import csv
import html
import io
import math
import re
from itertools import chain, starmap
from operator import add

from jobs.reports import wording
from jobs.reports.pooling import channel_of, label_of, name_of, place_of, width
from jobs.reports.rows import Row
from rmcore.counting.longest import rounded_up

Cells = list[list[str]]  # the first row is the heading
_NUMBER = re.compile(r"[0-9][0-9,.]*(e[-+][0-9]+)?")
_DECIMAL = re.compile(r"[0-9,]+\.([0-9]+)")
_POWER = re.compile(r"\b([0-9.]+)e([-+][0-9]+)\b")
_MARKUP = re.compile(r"[\\`*_\[\]<>|&$~]")
_IN_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "%_&#${}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def _count_interval(row: Row, digits: str) -> str:
    if row["log2_count_high"] is None:
        return "exact" if row["method"] == "exact" else "none"
    low, high = (wording.fraction(row, part, digits) for part in ("low", "high"))
    return f"below {high}" if row["log2_count_low"] is None else f"{low} to {high}"


def _digits(row: Row) -> str:
    """Enough significant digits to show the interval's width, and no more."""
    if row["method"] == "exact":
        return ".6g"
    if not 0 < width(row) < math.inf:
        return ".2g"
    return f"#.{2 + max(0, math.ceil(-math.log10(width(row) * math.log(2))))}g"


def count_cells(rows: list[Row]) -> Cells:
    cells = [["size", "method", "count", "fraction", "95% interval", "log2 count", "rate", "from"]]
    for row in rows:
        digits = _digits(row)
        bits = row["log2_count"]
        cells.append(
            [
                label_of(row),
                row["method"],
                "" if row["count"] is None else f"{int(row['count']):,}",
                wording.fraction(row, "", digits) if bits is not None or row["count"] else "",
                _count_interval(row, digits),
                "" if bits is None else f"{bits:.2f}",
                "" if row["rate"] is None else f"{row['rate']:.4f}",
                row["work"],
            ]
        )
    return cells


def error_cells(rows: list[Row]) -> Cells:
    cells = [["channel", "code", "bits a letter", "coverage", "wrong", "95% interval"]]
    for row in rows:
        numbers = f"{row['bits_per_letter']:.3f}", f"{row['coverage']:g}"
        wrong = f"{row['wrong']:,} of {row['tested']:,}"
        low, high = row["ci_low"], row["ci_high"]
        interval = f"{low:.2g} to {high:.2g}" if low else f"below {high:.2g}"
        cells.append([channel_of(row), name_of(row), *numbers, wrong, interval])
    return cells


def comparison_cells(rows: list[Row]) -> Cells:
    head = ["channel", "code", "bits", "letters", "bits a letter"]
    cells = [[*head, "coverage for under 1% lost", "letters read", "lost there", "undetected"]]
    for row in rows:
        over = "" if row["is_enough"] else "over "
        lost = "{wrong:,} of {tested:,} ({ci_low:.1%} to {ci_high:.1%})".format(**row)
        cells.append(
            [
                row["channel"],
                row["code"],
                f"{row['bits']:,.1f}",
                f"{row['letters']:,.0f}",
                f"{row['bits_per_letter']:.4f}",
                f"{over}{row['coverage']:g}x",
                f"{over}{row['letters_read']:,}",
                lost,
                f"{row['undetected']:,}",
            ]
        )
    return cells


def draw_cells(rows: list[Row]) -> Cells:
    cells = [["size", "drawn", "median length", "95% interval", "5% to 95%", "proved shortest"]]
    cells[0] += ["median len", "its proved bound"]
    for row in rows:
        bound = row["median_shortest_length_bound"]
        interval = (
            "{median_low:,} to {median_high:,}".format(**row) if row["median_low"] else "none"
        )
        cells.append(
            [
                label_of(row),
                *(f"{row[key]:,}" for key in ("drawn", "median_length")),
                interval,
                f"{row['length_0.05']:,} to {row['length_0.95']:,}",
                f"{row['proved_shortest']:,}",
                f"{row['median_shortest_length']:,}",
                "not stored" if bound is None else f"{bound:,}",
            ]
        )
    return cells


def census_cells(rows: list[Row]) -> Cells:
    cells = [
        ["size", "orders", "shortest", "median", "longest", "best bits a letter", "in at most"]
    ]
    for row in rows:
        cells.append(
            [
                label_of(row),
                *(f"{int(row[key]):,}" for key in ("count", "shortest", "median", "longest")),
                f"{row['best_density']:.4f}",
                f"{row['best_density_length']:,}",
            ]
        )
    return cells


def search_cells(rows: list[Row]) -> Cells:
    cells = [["size", "climbs", "len(F) is at least", "log2 of its upper bound"]]
    for row in rows:
        high = rounded_up(row["log2_longest_high"])
        cells.append([label_of(row), f"{row['climbs']:,}", f"{row['longest']:,}", f"{high:.2f}"])
    return cells


def limit_cells(rows: list[Row]) -> Cells:
    cells = [["size", "letters", "method", "log2 count", "95% interval", "bits a letter"]]
    for row in sorted(rows, key=lambda row: (place_of(row), row["max_length"])):
        bits = row["log2_count"]
        if row["count"]:
            interval = f"exactly {int(row['count']):,}"
        elif row["log2_count_low"] is None:
            interval = "a lower estimate" if row["is_lower_estimate"] else "none"
        else:
            interval = "{log2_count_low:.2f} to {log2_count_high:.2f}".format(**row)
        density = f"{bits / row['max_length']:.4f}" if bits else ""
        named = label_of(row), f"{row['max_length']:,}", row["method"]
        cells.append([*named, "" if bits is None else f"{bits:.2f}", interval, density])
    return cells


_LAYOUTS = {
    "limits": limit_cells,
    "counts": count_cells,
    "errors": error_cells,
    "comparison": comparison_cells,
    "draws": draw_cells,
    "lengths": census_cells,
    "searches": search_cells,
}


def cells(table: str, rows: list[Row]) -> Cells:
    """The table of that name. One with no layout of its own shows each column but the command."""
    if layout := _LAYOUTS.get(table):
        return layout(rows)
    names = [name for name in rows[0] if name != "command"]
    head = [name.replace("_", " ") for name in names]
    return [head, *([str(row[name]) for name in names] for row in rows)]


def as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(chain(*rows))), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _padding(column: list[str]) -> tuple[str, list[str]]:
    """A column's side, and for each cell the unseen zeros that align its point."""
    if not any(map(_NUMBER.fullmatch, column)):
        is_numeric = any(re.match("[0-9]", cell) for cell in column)
        return "r" if is_numeric else "l", [""] * len(column)
    places = [len(found[1]) if (found := _DECIMAL.fullmatch(cell)) else 0 for cell in column]
    return "r", [
        rf"\phantom{{{'0' * (max(places) - own)}}}" if 0 < own < max(places) else ""
        for own in places
    ]


def _typeset(cell: str) -> str:
    """A cell may be a user's text, and stays text."""
    cell = cell.translate(_IN_LATEX)
    cell = re.sub(r"\blog2\b", r"$\\log_2$", cell)
    return _POWER.sub(lambda found: rf"${found[1]} \times 10^{{{int(found[2])}}}$", cell)


def as_latex(cells: Cells) -> str:
    """A tabular that needs no package. Numbers stand on the right, with their points aligned."""
    sides, zeros = zip(*(_padding(list(one)) for one in zip(*cells[1:], strict=True)), strict=True)
    head = " & ".join(map(_typeset, cells[0])) + r" \\"
    padded = zip(cells[1:], zip(*zeros, strict=True), strict=True)
    body = (" & ".join(map(add, map(_typeset, row), after)) + r" \\" for row, after in padded)
    begin = rf"\begin{{tabular}}{{{''.join(sides)}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def as_markdown(cells: Cells, is_markup: bool = False) -> str:
    rows = (
        cells if is_markup else [[_MARKUP.sub(r"\\\g<0>", cell) for cell in row] for row in cells]
    )
    lines = ["| " + " | ".join(row) + " |\n" for row in rows]
    return "".join([lines[0], "|---" * len(cells[0]) + "|\n", *lines[1:]])


def as_html(cells: Cells) -> str:
    def line(tag: str, row: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"

    head, *body = cells
    return "\n".join(["<table>", line("th", head), *(line("td", row) for row in body), "</table>"])


def as_text(cells: Cells) -> str:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rows = (starmap(str.ljust, zip(row, widths, strict=True)) for row in cells)
    return "\n".join("  ".join(row).rstrip() for row in rows)
