import os
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import s3fs
from clusters import daemon, free_port
from shell import answer, rankmod, start, until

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


@contextmanager
def gateway(s3, has_the_condition):
    """The environment for a store in front of that one. Like MinIO, it names no condition."""
    refused = []

    class Gateway(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            if "If-None-Match" in self.headers and not has_the_condition:
                refused.append(self.path)
                status, data = 501, b"<Error><Code>NotImplemented</Code></Error>"
                headers = {"Content-Length": str(len(data))}
            else:
                store = HTTPConnection(s3.environment["AWS_ENDPOINT_URL"].removeprefix("http://"))
                store.request(self.command, self.path, body, dict(self.headers))
                reply = store.getresponse()
                status, data, headers = reply.status, reply.read(), reply.headers
            if status == 412:
                refused.append(self.path)
                data = b"<Error><Code>PreconditionFailed</Code></Error>"
                headers = {"Content-Length": str(len(data))}
            self.send_response_only(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(data)

        do_GET = do_PUT = do_HEAD = do_POST = do_DELETE = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Gateway) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield s3.environment | {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.server_port}"}
        server.shutdown()
    assert refused


@pytest.fixture
def older_s3(s3):
    with gateway(s3, has_the_condition=False) as environment:
        yield environment


def test_the_loser_of_a_race_goes_on_where_a_412_names_no_condition(s3):
    script = """
from jobs.folder.store import Store
store = Store("s3://bucket/race")
for plan in (b"first", b"second"):
    store.write("plan.json", plan, replace=False)
"""
    with gateway(s3, has_the_condition=True) as environment:
        subprocess.run([sys.executable, "-c", script], env=environment, check=True, timeout=100)
    assert s3.cat_file("bucket/race/plan.json") == b"first"


def test_in_a_store_with_no_condition_one_of_two_plans_wins(older_s3):
    words = (
        "sample",
        "-q",
        3,
        "-l",
        2,
        "--samples",
        1000,
        "--part",
        "1/1",
        "--out",
        "s3://bucket/old",
    )
    rivals = [start(*words, "--seed", seed, env=older_s3) for seed in (1, 2)]
    said = "".join(rival.communicate(timeout=200)[1] for rival in rivals)
    assert sorted(rival.returncode == 0 for rival in rivals) == [False, True], said
    assert "different run" in said
    assert answer("verify", "s3://bucket/old", env=older_s3)["verified"]
