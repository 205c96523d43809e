from collections import Counter

import pytest
from distributed import Client

import jobs
from rmcore.compiled import allowance
from rmcore.dna.strings import tours
from rmcore.feasibility.lengths import route

# A test must not meet other solvers for running early. test_small_jobs.py asks for plain Python.
route._IN_PYTHON.covers(2 * allowance.SECONDS)
tours._IN_PYTHON.covers(2 * allowance.SECONDS)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in items:
        if quick := item.get_closest_marker("quick_cases"):
            seen[item.function] += 1
            if seen[item.function] > quick.args[0]:
                item.add_marker("long")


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
