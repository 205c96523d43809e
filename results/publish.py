"""Rewrite the docs' tables and figures from the result files here: `make results`."""

import re
import shutil
import tempfile
from pathlib import Path

import jobs
from jobs.reports import pooling, tables
from jobs.reports.rows import Row

ROOT = Path(__file__).parents[1]
SOURCES = sorted((ROOT / "results").rglob("*.json"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def by_coverage(rows: list[Row]) -> tables.Cells:
    """Strings wrong, with a column for each coverage."""
    coverages, lines = sorted({row["coverage"] for row in rows}), {}
    for row in rows:
        start = pooling.channel_of(row), pooling.scheme_of(row), f"{row['bits_per_letter']:.3f}"
        cell = f"{row['wrong'] / row['tested']:.1%} ({row['ci_high']:.1%})"
        lines.setdefault(start, {})[row["coverage"]] = cell
    head = ["channel", "code", "bits a letter", *(f"{coverage:g}x" for coverage in coverages)]
    return [head, *([*start, *map(cells.get, coverages)] for start, cells in lines.items())]


def as_markdown(cells: tables.Cells) -> str:
    lines = ["| " + " | ".join(row) + " |\n" for row in cells]
    return "".join([lines[0], "|---" * len(cells[0]) + "|\n", *lines[1:]])


def _commands(rows: list[Row]) -> list[str]:
    return ["command", *(f"`{row['command']}`" for row in rows)]


def blocks() -> dict[str, str]:
    pooled = pooling.pooled([pooling.load_result(source) for source in SOURCES])
    rows = pooled["counts"]
    cells = tables.count_cells(rows)
    commands, draws = _commands(rows), sorted(pooled["draws"], key=lambda row: (row["l"], row["q"]))
    glued = (row for row in rows if row["method"] == "gluing")
    headline = [row for row in rows if row["method"] == "exact"]
    headline += [row for row in glued if row["l"] > 2 or row["q"] in (8, 12)]
    return {
        "errors": as_markdown(by_coverage(pooled["errors"])),
        "counts": as_markdown([[*a, b] for a, b in zip(cells, commands, strict=True)]),
        "draws": as_markdown(
            [[*a, b] for a, b in zip(tables.draw_cells(draws), _commands(draws), strict=True)]
        ),
        "headline": as_markdown([row[:-1] for row in tables.count_cells(headline)]),
    }


def refreshed(text: str) -> str:
    """The page, with each block between `<!-- generated: NAME -->` and `<!-- end -->` made anew."""
    pattern = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    return pattern.sub(lambda found: found[1] + blocks()[found[2]] + found[3], text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(refreshed(page.read_text()))
    with tempfile.TemporaryDirectory() as out:
        jobs.report(SOURCES, out)
        for figure in Path(out).glob("*.svg"):
            shutil.copy(figure, ROOT / "docs" / "figures")
