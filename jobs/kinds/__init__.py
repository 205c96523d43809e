"""The kinds of job, one to a file."""

from jobs.job import Job
from jobs.kinds.build import Build
from jobs.kinds.count import Count
from jobs.kinds.draw import Draw
from jobs.kinds.estimate import Estimate
from jobs.kinds.sample import Sample
from jobs.kinds.simulate import Simulate

__all__ = ["KINDS", "Build", "Count", "Draw", "Estimate", "Sample", "Simulate"]

KINDS: dict[str, type[Job]] = {
    kind.kind: kind for kind in (Build, Count, Draw, Estimate, Sample, Simulate)
}
