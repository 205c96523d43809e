import os
import socket
import sys

import pytest
import s3fs
from clusters import daemon, free_port
from shell import answer, rankmod, until

pytestmark = pytest.mark.long

SECRET = "wJalrXUtnFEMI-not-a-real-secret"


@pytest.fixture(scope="module")
def s3():
    port = free_port()

    def listening():
        with socket.socket() as probe:
            return not probe.connect_ex(("127.0.0.1", port))

    with daemon(sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port):
        until(listening)
        url = f"http://127.0.0.1:{port}"
        files = s3fs.S3FileSystem(key="tester", secret=SECRET, endpoint_url=url)
        files.mkdir("bucket")
        files.environment = os.environ | {
            "AWS_ENDPOINT_URL": url,
            "AWS_ACCESS_KEY_ID": "tester",
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        yield files


def test_a_run_lives_on_s3(s3, built, tmp_path):
    run, options = "s3://bucket/a run", {"env": s3.environment}
    assert answer("build", "--out", run, **options)["feasible"] == 30240
    s3.pipe_file("bucket/a run/shards/00000002.parquet", b"cut short")
    assert "shard 2 is cut short" in rankmod("verify", run, code=1, **options).stdout
    rankmod("resume", run, "--detach", **options)
    until(lambda: s3.cat_file("bucket/a run/shards/00000002.parquet") != b"cut short")
    assert answer("status", "--watch", run, **options)["state"] == "done"
    assert answer("verify", run, **options)["verified"]
    stored = s3.cat(s3.find("bucket/a run"))
    assert stored["bucket/a run/repository.parquet"] == (built / "repository.parquet").read_bytes()
    assert not any(SECRET.encode() in data for data in stored.values())


def test_bad_urls_are_refused_without_their_secrets(s3):
    said = rankmod("build", "--out", f"s3://me:{SECRET}@bucket/run", code=2, env=s3.environment)
    assert "credentials" in said.stderr
    assert SECRET not in said.stderr
    assert (
        "absent" in rankmod("build", "--out", "s3://absent/run", code=1, env=s3.environment).stderr
    )
