"""Runs: a plan, its shards and a result. Importing this package starts nothing."""

from jobs.api import resume, run
from jobs.control import Status, cancel, status
from jobs.errors import Interrupted, RunFailed
from jobs.kinds import Build, Count, Draw, Estimate, Sample, Simulate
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
