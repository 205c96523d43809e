"""Runs: a plan, its shards and a result. Importing this package starts nothing."""

from jobs.api import resume, run
from jobs.control import Status, cancel, status
from jobs.errors import Interrupted, RunFailed
from jobs.kinds.build import Build
from jobs.kinds.count import Count
from jobs.kinds.draw import Draw
from jobs.kinds.estimate import Estimate
from jobs.kinds.sample import Sample
from jobs.kinds.simulate import Simulate
from jobs.reports import Report, report
from jobs.verifier import Verification, verify

__all__ = [
    "Build",
    "Count",
    "Draw",
    "Estimate",
    "Interrupted",
    "Report",
    "RunFailed",
    "Sample",
    "Simulate",
    "Status",
    "Verification",
    "cancel",
    "report",
    "resume",
    "run",
    "status",
    "verify",
]
