"""Rows as CSV, which keeps every digit, and as cells for people to read."""

import csv
import io
import math
import re

from jobs.reports.pooling import Row, channel_of, scheme_of

Cells = list[list[str]]  # the first row is the heading


def _interval(row: Row, digits: str) -> str:
    low, high = row["ci_low"], row["ci_high"]
    if high is None:
        return "exact" if row["method"] == "exact" else "none"
    return f"{low:{digits}} to {high:{digits}}" if low else f"below {high:{digits}}"


def _digits(row: Row) -> str:
    """Enough significant digits to show the interval's width, and no more."""
    if row["method"] == "exact":
        return ".6g"
    if not row["fraction"] or not row["ci_low"] or row["ci_high"] == row["ci_low"]:
        return ".2g"
    steps = row["fraction"] / (row["ci_high"] - row["ci_low"])
    return f"#.{2 + max(0, math.ceil(math.log10(steps)))}g"


def count_cells(rows: list[Row]) -> Cells:
    cells = [["size", "method", "count", "fraction", "95% interval", "log2 count", "from"]]
    for row in rows:
        digits, bits = _digits(row), row["log2_count"]
        cells.append(
            [
                f"({row['q']},{row['l']})",
                row["method"],
                "" if row["count"] is None else f"{int(row['count']):,}",
                "" if row["fraction"] is None else f"{row['fraction']:{digits}}",
                _interval(row, digits),
                "" if bits is None else f"{bits:.2f}",
                row["work"],
            ]
        )
    return cells


def error_cells(rows: list[Row]) -> Cells:
    cells = [["channel", "code", "bits a letter", "coverage", "wrong", "95% interval"]]
    for row in rows:
        numbers = f"{row['bits_per_letter']:.3f}", f"{row['coverage']:g}"
        wrong = f"{row['wrong']:,} of {row['tested']:,}"
        interval = _interval(row, ".2g")
        cells.append([channel_of(row), scheme_of(row), *numbers, wrong, interval])
    return cells


def as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def as_markdown(cells: Cells) -> str:
    lines = ["| " + " | ".join(row) + " |\n" for row in cells]
    return "".join([lines[0], "|---" * len(cells[0]) + "|\n", *lines[1:]])


def as_latex(cells: Cells) -> str:
    """A tabular that needs no package."""

    def typeset(cell: str) -> str:
        cell = cell.replace("%", r"\%").replace("log2", r"$\log_2$")
        return re.sub(
            r"([0-9.]+)e([-+][0-9]+)", lambda m: rf"${m[1]} \times 10^{{{int(m[2])}}}$", cell
        )

    head, *body = (" & ".join(map(typeset, row)) + r" \\" for row in cells)
    begin = rf"\begin{{tabular}}{{{'l' * len(cells[0])}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])
