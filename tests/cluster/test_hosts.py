import subprocess
from contextlib import ExitStack

from clusters import daemon, dask, scheduler
from distributed import Client, Security
from shell import answer, rankmod, shard_files

import jobs
from jobs.fields import command_of


def test_workers_on_other_hosts_over_tls(hosts, tmp_path, client):
    keys, file = Security.temporary(), tmp_path / "scheduler.json"
    (cert := tmp_path / "cert.pem").write_text(keys.tls_ca_file)
    (key := tmp_path / "key.pem").write_text(keys.tls_client_key)
    tls = "--tls-ca-file", cert, "--tls-cert", cert, "--tls-key", key
    job = jobs.Sample(4, 2, 3_000_000, seed=2)
    with ExitStack() as stack:
        address = stack.enter_context(scheduler(file, *tls, host="10.77.0.1")).address
        for enter in hosts:
            stack.enter_context(daemon(*enter, *dask("worker", address, *tls)))
        with Client(address, security=keys, set_as_default=False) as watcher:
            watcher.wait_for_workers(2, timeout=120)
            assert {one[6:15] for one in watcher.nthreads()} == {"10.77.0.2", "10.77.0.3"}
        built = answer("build", "--scheduler", file, *tls, "--out", tmp_path / "a")
        sampled = answer(
            *command_of(job).split()[1:], "--scheduler", address, *tls, "--out", tmp_path / "b"
        )
        said = rankmod("build", "--scheduler", address, "--out", tmp_path / "c", code=1).stderr
    assert (built["feasible"], "--tls" in said) == (30240, True)
    assert sampled == jobs.run(job, tmp_path / "calm", client=client)
    assert all(jobs.verify(tmp_path / name).verified for name in "ab")


def test_a_host_without_the_folder_is_noticed(hosts, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    hide = "unshare", "--mount", "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"', disk
    with (
        scheduler(tmp_path / "scheduler.json", host="10.77.0.1") as hub,
        daemon(*hosts[0], *hide, *dask("worker", hub.address)),
    ):
        said = rankmod("build", "--scheduler", hub.address, "--out", disk / "run", code=1).stderr
    assert "cannot see the run's folder" in said
    assert not shard_files(disk / "run")


def test_a_full_disk(tmp_path, built):
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=400k", "none", tmp_path], check=True)
    try:
        assert "No space left" in rankmod("build", "--out", tmp_path, code=1).stderr
        subprocess.run(["mount", "-o", "remount,size=40m", tmp_path], check=True)
        assert jobs.resume(tmp_path) == jobs.resume(built)
        assert jobs.verify(tmp_path).verified
    finally:
        subprocess.run(["umount", "--lazy", tmp_path], check=True)


def test_a_finished_run_on_a_read_only_disk(tmp_path, built):
    subprocess.run(["mount", "--bind", "-o", "ro", built, tmp_path], check=True)
    try:
        assert (
            answer("build", "--out", tmp_path) == answer("resume", tmp_path) == jobs.resume(built)
        )
        assert answer("verify", tmp_path)["verified"]
        assert answer("status", tmp_path)["state"] == answer("cancel", tmp_path)["state"] == "done"
    finally:
        subprocess.run(["umount", "--lazy", tmp_path], check=True)
