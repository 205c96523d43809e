"""Print every figure beside its target: `python benchmarks/run.py [SECTION ...]`."""

import compileall
import sys
from pathlib import Path

from codes import codes, tight_code
from counts import chambers, counts, coverage, fma, gluings, within
from files import files, long_record, pool_speed, pools
from first_runs import first_runs
from lab import channel_speed, construct_speed, fit_speed
from lengths import census, draws, gaps, shortest
from scale import scale
from solvers import solvers
from tolerance import lab_limits, molecule_errors
from verdicts import build, kernel, many, models, one_order, order_files, sample, stages, twins

_VERDICTS = many, models, kernel, one_order, stages, solvers, twins, build, sample, order_files
_OTHERS = (
    first_runs,
    shortest,
    census,
    gaps,
    draws,
    fma,
    codes,
    tight_code,
    counts,
    within,
    gluings,
    chambers,
    coverage,
    scale,
    files,
    pools,
    pool_speed,
    long_record,
    molecule_errors,
    lab_limits,
    channel_speed,
    fit_speed,
    construct_speed,
)
SECTIONS = {section.__name__: section for section in (*_VERDICTS, *_OTHERS)}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(SECTIONS)
    if not set(chosen) <= SECTIONS.keys():
        sys.exit(f"the sections are {', '.join(SECTIONS)}")
    for package in ("rankmod", "rmcore", "jobs", "cli"):  # as an installer does
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    print("| measure | value | target | | detail |\n|---|---|---|---|---|")
    for name in chosen:
        SECTIONS[name]()
