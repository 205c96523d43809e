"""Print every figure beside its target: `python benchmarks/run.py [--record] [SECTION ...]`."""

import argparse
import compileall
import csv
from pathlib import Path

import llvmlite.binding
from codes import code_lengths, codes, gluing_code, tight_code
from counts import chambers, counts, coverage, fma, gluings, within
from files import densities, files, largest_pool, long_record, pool_speed, pools
from first_runs import first_runs
from lab import channel_speed, construct_speed, fit_speed
from lengths import census, draws, gaps, shortest
from measure import Figure, shown
from scale import scale
from solvers import solvers
from tolerance import lab_limits, molecule_errors
from verdicts import (
    build,
    floors,
    kernel,
    many,
    models,
    one_order,
    order_files,
    sample,
    stages,
    twins,
)

_VERDICTS = (
    many,
    floors,
    models,
    kernel,
    one_order,
    stages,
    solvers,
    twins,
    build,
    sample,
    order_files,
)
_OTHERS = (
    first_runs,
    shortest,
    census,
    gaps,
    draws,
    fma,
    codes,
    gluing_code,
    code_lengths,
    tight_code,
    counts,
    within,
    gluings,
    chambers,
    coverage,
    scale,
    files,
    densities,
    pools,
    largest_pool,
    pool_speed,
    long_record,
    molecule_errors,
    lab_limits,
    channel_speed,
    fit_speed,
    construct_speed,
)
SECTIONS = {section.__name__: section for section in (*_VERDICTS, *_OTHERS)}
ROOT = Path(__file__).parents[1]
RECORDS = ROOT / "results" / "benchmarks"


def record(section: str) -> None:
    processor = llvmlite.binding.get_host_cpu_name()
    with (RECORDS / f"{section}.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*Figure._fields, "processor"])
        writer.writerows([*figure, processor] for figure in shown)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*")
    parser.add_argument("--record", action="store_true", help="keep the figures for the manual")
    asked = parser.parse_args()
    if not set(asked.sections) <= SECTIONS.keys():
        parser.error(f"the sections are {', '.join(SECTIONS)}")
    published = [name for name in SECTIONS if (RECORDS / f"{name}.csv").exists()]
    for package in ("rankmod", "rmcore", "jobs", "cli"):  # as an installer does
        compileall.compile_dir(ROOT / package, quiet=1)
    print("| measure | value | target | | detail |\n|---|---|---|---|---|")
    for name in asked.sections or (published if asked.record else SECTIONS):
        shown.clear()
        SECTIONS[name]()
        if asked.record:
            record(name)


if __name__ == "__main__":
    main()
