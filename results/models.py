"""Run the jobs behind the docs' table of models, and keep the result files that are missing."""

import csv
import random
import statistics
from pathlib import Path

from simulate import keep

import jobs
from rmcore import InputError, Model
from rmcore.codes import Code, make_code
from rmcore.feasibility import shortest_many
from rmcore.feasibility.planning import census_blocks

FOLDER = Path(__file__).with_name("models")
CODES = FOLDER / "codes.csv"
TWICE = "AA,CC,GG,TT"
MODELS = [
    Model(4, l, forbid, fold)
    for l, words in ((2, ["", TWICE]), (3, ["", TWICE, "SSS,WWW"]))
    for forbid, fold in (*((one, False) for one in (*words, "CG")), *((one, True) for one in words))
]
_MESSAGES = 501
_SAMPLES = {2: 10**7, 3: 10**9}


def jobs_for(model: Model) -> dict[str, jobs.Count | jobs.Sample | jobs.Draw | jobs.Lengths]:
    size = {"q": model.q, "l": model.l, "forbid": model.forbid, "fold": model.fold}
    lengths = (
        jobs.Lengths(**size) if census_blocks(model) else jobs.Draw(samples=1000, seed=1, **size)
    )
    return {
        "count": jobs.Count(seed=1, relative_error=0.005, **size),
        "sample": jobs.Sample(
            samples=_SAMPLES[model.l] // (100 if model.fold else 1), seed=1, **size
        ),
        lengths.kind: lengths,
    }


def median_letters(code: Code) -> int:
    """Of the shortest strings of some random messages."""
    rng = random.Random(1)
    orders = [code.order_for(rng.randrange(code.size)) for _ in range(_MESSAGES)]
    return int(statistics.median(shortest_many(code.shape, orders).shortest_length))


def code_cells(name: str, model: Model) -> list[object]:
    try:
        code = make_code(name, model.q, model.l, forbid=model.forbid, fold=model.fold)
    except InputError:
        return ["", ""]
    return [code.bits, median_letters(code)]


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for model in (model for model in MODELS if not model.is_plain):
        name = "-".join([str(model.q), str(model.l), *["folded"] * model.fold, *model.forbid])
        for kind, job in jobs_for(model).items():
            keep(job, FOLDER / f"{kind}-{name}.json")
    with CODES.open("w") as file:
        sheet = csv.writer(file, lineterminator="\n")
        sheet.writerow(
            ["model", "systematic bits", "systematic median", "tight bits", "tight median"]
        )
        for model in MODELS:
            sheet.writerow([model, *code_cells("systematic", model), *code_cells("tight", model)])
