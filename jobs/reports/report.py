"""`report`: tables and figures from finished runs. Only their result files are read."""

import html
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from jobs.folder.store import Location, Store
from jobs.job import Result
from jobs.reports import pooling, tables
from jobs.reports.comparison import compared
from jobs.reports.rows import Row
from jobs.reports.wording import NAME, SOURCE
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
        others: The rows of any other tables, such as "draws" and "comparison", by name.
        notes: Each run that was left out, and why.
    """

    counts: list[Row]
    errors: list[Row]
    files: list[str]
    others: dict[str, list[Row]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def _tables(self) -> list[tables.Cells]:
        named = {"counts": self.counts, "errors": self.errors, **self.others}
        return [tables.cells(name, rows) for name, rows in named.items() if rows]

    def __str__(self) -> str:
        return "\n\n".join([*map(tables.as_text, self._tables()), *self.notes])

    def _repr_html_(self) -> str:
        notes = (f"<p>{html.escape(note)}</p>" for note in self.notes)
        return "\n".join([*map(tables.as_html, self._tables()), *notes])


def _named(sources: list[Location], names: Mapping[Location, str]) -> list[Result]:
    """Each result, with its source and any name that it was given."""
    results = [pooling.load_result(one) | {SOURCE: os.fspath(one)} for one in sources]
    for run, name in names.items():
        meant = [one for one in results if Path(one[SOURCE]) == Path(run)]
        if not (meant and meant[0]["kind"] == "simulate"):
            raise InputError(f"{run} has been given a name, and is none of the simulate runs")
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise InputError(f"the name of {run} must be one line of text, not {name!r:.60}")
        for result in meant:
            result[NAME] = name
    return results


@typed
def report(
    runs: Iterable[Location] | Location,
    out: Location,
    *,
    names: Mapping[Location, str] | None = None,
) -> Report:
    """Pool finished runs into tables and figures.

    Args:
        runs: Runs, or `result.json` files that were copied out of them.
        out: The folder for the tables, in CSV, Markdown and LaTeX, and the figures, in PNG, SVG and
            PDF. It replaces any files of their names.
        names: For any `simulate` runs, what to call their codes.

    Returns:
        The rows of the tables, and the names of the files.

    Raises:
        InputError: A source is neither a run nor a result.
        RunFailed: A run is not finished.
    """
    sources = [runs] if isinstance(runs, str | os.PathLike) else list(runs)
    if not all(isinstance(source, str | os.PathLike) for source in sources):
        raise InputError(f"runs must be paths, not {sources!r:.60}")
    results = _named(sources, names or {})
    store = Store(out)
    if not results:
        raise InputError("a report needs at least one run")
    if Path(store.url).is_file():
        raise InputError(f"{store.name} is a file; --out takes a folder")

    from jobs.reports import error_figures, figures, length_figures, limit_figures, style

    notes: list[str] = []
    others = pooling.pooled(results, notes)
    if others["errors"]:
        others["comparison"] = compared(others["errors"])
    curves = limit_figures.curve_rows(others.get("limits", []))
    files = {"curves.csv": tables.as_csv(curves).encode()} if curves else {}
    for name, rows in others.items():
        if rows:
            files[f"{name}.csv"] = tables.as_csv(rows).encode()
            files[f"{name}.md"] = tables.as_markdown(tables.cells(name, rows)).encode()
            files[f"{name}.tex"] = tables.as_latex(tables.cells(name, rows)).encode()
    counts, errors = others.pop("counts"), others.pop("errors")
    if histogram := length_figures.histogram_rows(results):
        files["histogram.csv"] = tables.as_csv(histogram).encode()
    for draw, rows in (
        (figures.fraction, figures.plottable(counts)),
        (figures.bits, figures.plottable(counts)),
        (length_figures.lengths, histogram),
        (length_figures.density, histogram if others.get("lengths") else []),
        (error_figures.errors, errors),
        (error_figures.comparison, others.get("comparison", [])),
        (length_figures.draws, others.get("draws", [])),
        (limit_figures.limits, curves),
    ):
        if rows:
            drawn = style.render(draw, rows)
            files |= {f"{draw.__name__}.{suffix}": data for suffix, data in drawn.items()}
    for name, data in files.items():
        store.write(name, data)
    return Report(counts, errors, list(files), others, notes)
