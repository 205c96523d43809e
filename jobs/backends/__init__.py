"""Where shards run. Dask is imported only when a back end is opened."""

from jobs.backends.base import Backend, Borrowed, Pool
from jobs.backends.local import Local

__all__ = ["Backend", "Borrowed", "Local", "Pool"]
