"""`report`: tables and figures from finished runs. Only their result files are read."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from jobs.folder.store import Location, Store
from jobs.reports import pooling, tables
from jobs.reports.rows import Row
from rmcore.arguments import typed
from rmcore.errors import InputError
from rmcore.shown import Shown


@dataclass(frozen=True)
class Report(Shown):
    """The rows of a report. Printing it shows its tables.

    Attributes:
        counts: A row for each size and method.
        errors: A row for each simulated code and channel.
        files: The names of the files that were written.
        others: The rows of any other tables, such as "draws", by name.
    """

    counts: list[Row]
    errors: list[Row]
    files: list[str]
    others: dict[str, list[Row]] = field(default_factory=dict)

    def _tables(self) -> list[tables.Cells]:
        named = {"counts": self.counts, "errors": self.errors, **self.others}
        return [tables.cells(name, rows) for name, rows in named.items() if rows]

    def __str__(self) -> str:
        return "\n\n".join(map(tables.as_text, self._tables()))

    def _repr_html_(self) -> str:
        return "\n".join(map(tables.as_html, self._tables()))


@typed
def report(runs: Iterable[Location] | Location, out: Location) -> Report:
    """Pool finished runs into tables and figures.

    Args:
        runs: Runs, or `result.json` files that were copied out of them.
        out: The folder for the CSV, LaTeX, PNG, SVG and PDF files. It replaces any of their names.

    Returns:
        The rows of the tables, and the names of the files.

    Raises:
        InputError: A source is neither a run nor a result.
        RunFailed: A run is not finished.
    """
    sources = [runs] if isinstance(runs, str | os.PathLike) else list(runs)
    if not all(isinstance(source, str | os.PathLike) for source in sources):
        raise InputError(f"runs must be paths, not {sources!r:.60}")
    results = list(map(pooling.load_result, sources))
    store = Store(out)
    if not results:
        raise InputError("a report needs at least one run")
    if Path(store.url).is_file():
        raise InputError(f"{store.name} is a file; --out takes a folder")

    from jobs.reports import figures, length_figures, limit_figures, style

    others = pooling.pooled(results)
    curves = limit_figures.curve_rows(others.get("limits", []))
    files = {"curves.csv": tables.as_csv(curves).encode()} if curves else {}
    for name, rows in others.items():
        if rows:
            files[f"{name}.csv"] = tables.as_csv(rows).encode()
            files[f"{name}.tex"] = tables.as_latex(tables.cells(name, rows)).encode()
    counts, errors = others.pop("counts"), others.pop("errors")
    if histogram := length_figures.histogram_rows(results):
        files["histogram.csv"] = tables.as_csv(histogram).encode()
    for draw, rows in (
        (figures.fraction, figures.plottable(counts)),
        (figures.bits, figures.plottable(counts)),
        (length_figures.lengths, histogram),
        (length_figures.density, histogram if others.get("lengths") else []),
        (figures.errors, errors),
        (length_figures.draws, others.get("draws", [])),
        (limit_figures.limits, curves),
    ):
        for suffix, data in style.render(draw, rows).items() if rows else ():
            files[f"{draw.__name__}.{suffix}"] = data
    for name, data in files.items():
        store.write(name, data)
    return Report(counts, errors, list(files), others)
