"""Run the jobs behind "Choosing a code" and the curves of bits against letters."""

import csv
from pathlib import Path

from models import median_letters
from simulate import keep

import jobs
from jobs.reports.comparison import is_enough
from jobs.reports.pooling import load_result
from rmcore import Model
from rmcore.codes import Code, make_code

CURVES = Path(__file__).with_name("limits")
FOLDER = Path(__file__).with_name("choosing")
CODES = FOLDER / "codes.csv"
COVERAGES = 10, 15, 20, 30, 50, 70, 100, 200, 300, 500, 1000, 2000, 3000
_STRINGS = 400
_LONG = 3000  # letters
_LEAST_FOR_LONG = 500  # coverage
_LIMITS = [
    *((2, fold, limit, None) for fold, limit in ((False, 120), (True, 32))),
    *((3, False, limit, "walk") for limit in (2016, 2032, 2064, 2120, 2160, 2200)),
    *((3, False, limit, "splitting") for limit in (2200, 3000)),
    *((3, True, limit, "walk") for limit in (496, 504, 520)),
    *((3, True, limit, "splitting") for limit in (540, 655)),
]
CHOICES = [
    (Model(4, 2, fold=True), "full", 42),
    (Model(4, 2), "full", 130),
    (Model(4, 2), "systematic", None),
    (Model(4, 3, fold=True), "tight", None),
    (Model(4, 3, "SSS,WWW", fold=True), "tight", None),
    (Model(4, 3, fold=True), "systematic", None),
    (Model(4, 3), "tight", None),
    (Model(4, 3), "systematic", None),
    (Model(4, 3), "gluing", None),
]


def _wrong(code: Code, stem: str, coverage: int, strings: int) -> int:
    channel = {"substitutions": 0.01, "correct_bias": True, "both_strands": code.shape.fold}
    job = jobs.Simulate(code=code, coverage=coverage, strings=strings, seed=1, **channel)
    fewer = f"-{strings}" if strings < _STRINGS else ""
    keep(job, kept := FOLDER / f"{stem}-{coverage}x{fewer}.json")
    return load_result(kept)["wrong"]


def _row(model: Model, name: str, limit: int | None) -> list[object]:
    """The coverages rise until one has under 1% wrong."""
    size = {"q": model.q, "l": model.l, "forbid": model.forbid, "fold": model.fold}
    code = make_code(name, **size, max_length=limit)
    letters = limit or median_letters(code)
    stem = "-".join([name, str(model.l), *["folded"] * model.fold, *model.forbid])
    needed = ""
    is_long = letters > _LONG
    for coverage in (one for one in COVERAGES if one >= _LEAST_FOR_LONG or not is_long):
        # Too many wrong among the earliest strings settles it, at a tenth of the cost.
        stages = (_STRINGS // 10, _STRINGS) if is_long else (_STRINGS,)
        if all(is_enough(_wrong(code, stem, coverage, strings), _STRINGS) for strings in stages):
            needed = coverage
            break
    return [model, name, limit or "", code.bits, letters, needed, coverage]


if __name__ == "__main__":
    for l, fold, limit, method in _LIMITS:
        name = "-".join([str(l), *["folded"] * fold, str(limit), method or "census"])
        keep(jobs.Count(4, l, method, 1, fold=fold, max_length=limit), CURVES / f"{name}.json")
    rows = [_row(*choice) for choice in CHOICES]
    with CODES.open("w") as file:
        head = ["model", "code", "limit", "bits", "letters", "coverage", "most coverage"]
        csv.writer(file, lineterminator="\n").writerows([head, *rows])
