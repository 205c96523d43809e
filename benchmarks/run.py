"""Print every figure beside its target: `python benchmarks/run.py [SECTION ...]`."""

import sys

from codes import codes
from counts import chambers, counts, coverage, gluings
from files import files
from scale import scale
from verdicts import build, kernel, sample

SECTIONS = {
    section.__name__: section
    for section in (kernel, build, sample, codes, counts, gluings, chambers, coverage, scale, files)
}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(SECTIONS)
    if not set(chosen) <= SECTIONS.keys():
        sys.exit(f"the sections are {', '.join(SECTIONS)}")
    print("| measure | value | target | | detail |\n|---|---|---|---|---|")
    for name in chosen:
        SECTIONS[name]()
