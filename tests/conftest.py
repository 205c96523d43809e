import pytest
from distributed import Client

import jobs


@pytest.fixture(scope="session")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with Client(host="127.0.0.1", set_as_default=False, **options) as opened:
        yield opened


@pytest.fixture(scope="session")
def built(tmp_path_factory, client):
    """A finished `build`. Copy it before changing it."""
    run = tmp_path_factory.mktemp("built") / "run"
    jobs.run(jobs.Build(), run, client=client)
    return run


@pytest.fixture(scope="session")
def enumerated(tmp_path_factory, client):
    """A finished enumeration of (4,2)."""
    run = tmp_path_factory.mktemp("enumerated") / "run"
    jobs.run(jobs.Count(4, 2, "enumerate"), run, client=client)
    return run
