"""Run the simulations behind the docs' error rates, and keep the result files that are missing."""

import shutil
import tempfile
from itertools import product
from pathlib import Path

import jobs
from jobs.job import Job

REAL = {"insertions": 0.001, "deletions": 0.001, "linear": True, "both_strands": True}
BOTH = {"substitutions": 0.01, "both_strands": True}
LINES = {
    "1-paper": {"substitutions": 0.01, "code": "paper"},
    "1-paper-distance-3": {"substitutions": 0.01, "code": "paper", "distance": 3},
    "1-full": {"substitutions": 0.01, "code": "full"},
    "1-systematic": {"substitutions": 0.01},
    "1-systematic-margin-2": {"substitutions": 0.01, "margin": 2},
    "1-folded-full": {"substitutions": 0.01, "code": "full", "fold": True},
    "both-full": {**BOTH, "code": "full"},
    "both-folded-full": {**BOTH, "code": "full", "fold": True},
    "both-folded-systematic": {**BOTH, "fold": True},
    "5-systematic": {"substitutions": 0.05},
    "5-systematic-corrected": {"substitutions": 0.05, "correct_bias": True},
    "5-paper-corrected": {"substitutions": 0.05, "correct_bias": True, "code": "paper"},
    "5-systematic-margin-2": {"substitutions": 0.05, "margin": 2},
    "linear-systematic": {"substitutions": 0.01, **REAL},
    "linear-systematic-margin-2": {"substitutions": 0.01, "margin": 2, **REAL},
}
CORRECTED = {"l": 3, "substitutions": 0.01, "correct_bias": True}
SWEEPS = {
    "43-tight": {**CORRECTED, "code": "tight"},
    "43-folded-tight": {**CORRECTED, "code": "tight", "fold": True},
    "43-systematic": CORRECTED,
    "43-systematic-distance-5": {**CORRECTED, "distance": 5},
}


def keep(job: Job, kept: Path) -> None:
    """Run the job for its result file, unless that is there."""
    if not kept.exists():
        kept.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory() as run:
            jobs.run(job, run)
            shutil.copy(Path(run, "result.json"), kept)


if __name__ == "__main__":
    folder = Path(__file__).with_name("simulations")
    for (name, options), coverage in product(LINES.items(), (10, 30, 100, 300)):
        job = jobs.Simulate(coverage=coverage, strings=2000, seed=1, **options)
        keep(job, folder / f"{name}-{coverage}x.json")
    for name, options in SWEEPS.items():
        job = jobs.Simulate(coverage=(10, 30, 50, 100, 300), strings=500, seed=1, **options)
        keep(job, folder / f"{name}.json")
