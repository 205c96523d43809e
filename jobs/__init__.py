"""Runs, each with a plan, shards and a result: the only package that imports Dask."""

from jobs.api import resume, run
from jobs.control import Status, cancel, status
from jobs.errors import Interrupted, RunFailed
from jobs.job import RunResult
from jobs.kinds.build import Build, BuildResult
from jobs.kinds.count import Count, CountResult
from jobs.kinds.draw import Draw, DrawResult
from jobs.kinds.estimate import Estimate, EstimateResult
from jobs.kinds.lengths import Lengths, LengthsResult
from jobs.kinds.sample import Sample, SampleResult
from jobs.kinds.simulate import Simulate, SimulateResult
from jobs.reports.report import Report, report
from jobs.verifier import Verification, verify

__all__ = [
    "Build",
    "BuildResult",
    "Count",
    "CountResult",
    "Draw",
    "DrawResult",
    "Estimate",
    "EstimateResult",
    "Interrupted",
    "Lengths",
    "LengthsResult",
    "Report",
    "RunFailed",
    "RunResult",
    "Sample",
    "SampleResult",
    "Simulate",
    "SimulateResult",
    "Status",
    "Verification",
    "cancel",
    "report",
    "resume",
    "run",
    "status",
    "verify",
]
