"""The kinds of job, one to a file, and each a command by its line in `KINDS`."""

from jobs.job import Job
from rmcore.lazy import Catalogue

KINDS: Catalogue[Job] = Catalogue(
    build="jobs.kinds.build:Build",
    sample="jobs.kinds.sample:Sample",
    count="jobs.kinds.count:Count",
    lengths="jobs.kinds.lengths:Lengths",
    draw="jobs.kinds.draw:Draw",
    estimate="jobs.kinds.estimate:Estimate",
    simulate="jobs.kinds.simulate:Simulate",
)


def __getattr__(name: str) -> type[Job]:
    """The kinds can be imported from here by their classes' names."""
    if name.istitle() and name.lower() in KINDS:
        return KINDS[name.lower()]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
