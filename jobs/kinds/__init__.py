"""The kinds of job, one to a file."""

from jobs.job import Job
from jobs.kinds.build import Build
from jobs.kinds.sample import Sample

__all__ = ["KINDS", "Build", "Sample"]

KINDS: dict[str, type[Job]] = {kind.kind: kind for kind in (Build, Sample)}
