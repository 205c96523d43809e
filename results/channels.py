"""Run the jobs behind the coverage that each code needs on the channels that ship.

A result file would hold its whole channel, so only a row is kept for each run.
"""

import csv
import tempfile
from pathlib import Path

from choosing import CHOICES

import jobs
from jobs.reports.comparison import is_enough
from rmcore import Model
from rmcore.channel.stored import SHIPPED
from rmcore.codes import Code, make_code

TABLE = Path(__file__).with_name("channels.csv")
COVERAGES = 10, 15, 20, 30, 50, 70, 100, 200, 300, 500, 1000
STRINGS = 400
_EARLY = 40  # strings. Too many wrong among these settles a coverage, at a tenth of the cost


def _runs(code: Code, channel: str, coverage: int) -> dict[str, int]:
    setting = {"channel": channel, "both_strands": True, "correct_bias": True, "seed": 1}
    with tempfile.TemporaryDirectory() as run:
        for strings in (_EARLY, STRINGS):
            job = jobs.Simulate(code=code, coverage=coverage, strings=strings, **setting)
            result = jobs.run(job, run)
            if not is_enough(result["wrong"], STRINGS):
                break
    return {"coverage": coverage} | {key: result[key] for key in ("tested", "wrong", "undetected")}


def _least_or_highest(code: Code, channel: str) -> dict[str, int]:
    """The run at the least coverage that is enough; or at the highest, if that is not."""
    highest = _runs(code, channel, COVERAGES[-1])
    if not is_enough(highest["wrong"], STRINGS):
        return highest
    lower = (_runs(code, channel, coverage) for coverage in COVERAGES[:-1])
    return next((run for run in lower if is_enough(run["wrong"], STRINGS)), highest)


def _row(model: Model, name: str, limit: int | None, channel: str) -> dict[str, object]:
    code = make_code(name, model.q, model.l, forbid=model.forbid, fold=model.fold, max_length=limit)
    named = {"model": model, "code": name, "limit": limit or "", "channel": channel}
    return named | _least_or_highest(code, channel)


if __name__ == "__main__":
    rows = [_row(*choice, channel) for choice in CHOICES for channel in SHIPPED]
    with TABLE.open("w") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
