"""What a batch job runs: Dask's own worker command, without the user's Dask configuration."""

from jobs.backends.settings import WORKER_ENVIRONMENT, import_dask, use_own_settings


def main() -> None:
    use_own_settings()
    import_dask().config.set({"distributed.nanny.pre-spawn-environ": WORKER_ENVIRONMENT})

    from distributed.cli.dask_worker import main as dask_worker

    dask_worker()
