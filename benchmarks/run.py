"""Print every figure beside its target: `python benchmarks/run.py [SECTION ...]`."""

import sys

import verdicts

SECTIONS = {
    section.__name__: section for section in (verdicts.kernel, verdicts.build, verdicts.sample)
}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(SECTIONS)
    if not set(chosen) <= SECTIONS.keys():
        sys.exit(f"the sections are {', '.join(SECTIONS)}")
    print("| measure | value | target | | times |\n|---|---|---|---|---|")
    for name in chosen:
        SECTIONS[name]()
