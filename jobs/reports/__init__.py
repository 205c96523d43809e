"""Tables and figures from finished runs. Only their result files are read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from jobs.job import Row
from jobs.reports import pooling, tables
from jobs.store import Location, Store
from rmcore.errors import InputError


@dataclass(frozen=True)
class Report:
    counts: list[Row]
    errors: list[Row]
    files: list[str]
    others: dict[str, list[Row]] = field(default_factory=dict)


def report(runs: Iterable[Location], out: Location) -> Report:
    """Pool runs or result files, and write the tables and figures into `out`."""
    results, store = [pooling.load_result(run) for run in runs], Store(out)
    if not results:
        raise InputError("a report needs at least one run")
    if Path(store.url).is_file():
        raise InputError(f"{store.name} is a file; --out takes a folder")

    from jobs.reports import figures

    others, files = pooling.pooled(results), {}
    for name, rows in others.items():
        if rows:
            files[f"{name}.csv"] = tables.as_csv(rows).encode()
            files[f"{name}.tex"] = tables.as_latex(tables.cells(name, rows)).encode()
    counts, errors = others.pop("counts"), others.pop("errors")
    for draw, rows in (
        (figures.fraction, figures.plottable(counts)),
        (figures.bits, figures.plottable(counts)),
        (figures.lengths, counts),
        (figures.errors, errors),
        (figures.draws, others.get("draws", [])),
    ):
        for suffix, data in figures.render(draw, rows).items() if rows else ():
            files[f"{draw.__name__}.{suffix}"] = data
    for name, data in files.items():
        store.write(name, data)
    return Report(counts, errors, list(files), others)
