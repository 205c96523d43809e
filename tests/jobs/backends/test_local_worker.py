"""A worker's own process, from its start to its exit."""

import subprocess
import sys

from distributed import Client, LocalCluster

WORKER = "from jobs.backends import local_worker; local_worker.main()"


def test_a_worker_has_one_thread_collects_garbage_and_ends_well(tmp_path):
    def state():
        import gc
        import logging
        import sys

        collects = gc.isenabled(), gc.get_threshold()[0], gc.get_freeze_count() > 0
        loaded = [name in sys.modules for name in ("pyarrow", "numba")]
        return collects, loaded, sys.stdout.line_buffering, logging.root.manager.disable

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with LocalCluster(n_workers=0, protocol="tcp://", **options) as cluster:
        words = sys.executable, "-c", WORKER, cluster.scheduler_address, tmp_path
        with Client(cluster, set_as_default=False) as client, subprocess.Popen(words) as worker:
            try:
                client.wait_for_workers(1, timeout=60)
                (about,) = client.scheduler_info()["workers"].values()
                assert (about["nthreads"], about["memory_limit"]) == (1, 0)
                expected = (True, 50_000, True), [True, False], True, 30
                assert client.submit(state).result(60) == expected
                client.retire_workers([*client.nthreads()])
                assert worker.wait(60) == 0
            finally:
                worker.kill()


def test_a_worker_that_cannot_start_says_why(tmp_path):
    script = WORKER.replace("main()", "be_a_worker('odd://address', '.')")
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, timeout=60
    )
    assert (done.returncode, b"odd" in done.stderr) == (1, True)
