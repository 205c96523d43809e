"""Where shards run: local workers, a running scheduler or a batch system."""

from jobs.backends.attached import Running
from jobs.backends.base import Backend, Pool
from jobs.backends.batch.backend import Batch
from jobs.backends.borrowed import Borrowed
from jobs.backends.local import Local

__all__ = ["Backend", "Batch", "Borrowed", "Local", "Pool", "Running"]
