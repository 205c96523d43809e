"""Where shards run: local workers, a running scheduler or a batch system."""

from jobs.backends.attached import Attached
from jobs.backends.base import Backend, WorkerSource
from jobs.backends.batch.backend import BatchBackend
from jobs.backends.borrowed import Borrowed
from jobs.backends.local import Local

__all__ = ["Attached", "Backend", "BatchBackend", "Borrowed", "Local", "WorkerSource"]
