"""A real Grid Engine, with a root folder of its own."""

import os
import re
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from clusters import cluster_file, daemon
from shell import RANKMOD, ROOT, advised_flags, answer, rankmod, shard_files, start, until

import jobs
from jobs.backends.batch.states import JobId
from jobs.backends.batch.systems import SYSTEMS
from jobs.backends.batch.systems.system import JobIdentity

SHARE = Path("/usr/share/gridengine")


def configured(text, **changes):
    for key, value in changes.items():
        text = re.sub(rf"(?m)^{key}\s.*", f"{key} {value}", text)
    return text


def said(*words):
    return subprocess.run(words, capture_output=True, text=True, timeout=60).stdout


def set_up(root):
    common = root / "default" / "common"
    for folder in (common, root / "db", root / "qmaster" / "job_scripts", root / "execd"):
        folder.mkdir(parents=True)
    for name in ("bin", "lib", "util", "utilbin"):
        (root / name).symlink_to(f"/var/lib/gridengine/{name}")
    (common / "act_qmaster").write_text("localhost\n")
    (common / "host_aliases").write_text(f"localhost {socket.gethostname()}\n")
    places = {"spooling_params": root / "db", "qmaster_spool_dir": root / "qmaster"}
    bootstrap = configured((SHARE / "default-bootstrap").read_text(), admin_user="none", **places)
    (common / "bootstrap").write_text(bootstrap)
    settings = {"execd_spool_dir": root / "execd", "min_uid": 0, "min_gid": 0}
    settings |= {"load_report_time": "00:00:02", "mailer": "/bin/true"}
    (root / "conf").write_text(
        configured((SHARE / "default-configuration").read_text(), **settings)
    )
    for tool, *words in (
        ("spoolinit", "berkeleydb", "libspoolb", root / "db", "init"),
        ("spooldefaults", "configuration", root / "conf"),
        ("spooldefaults", "complexes", SHARE / "util/resources/centry"),
        ("spooldefaults", "usersets", SHARE / "util/resources/usersets"),
        ("spooldefaults", "managers", "root"),
    ):
        subprocess.run([f"/usr/lib/gridengine/{tool}", *words], check=True)


def add_queue(root):
    queue = {"qname": "q", "hostlist": "localhost", "slots": 4, "load_thresholds": "NONE"}
    parallel = "slots 4\nuser_lists NONE\nxuser_lists NONE\nstart_proc_args NONE\n"
    parallel += "stop_proc_args NONE\nallocation_rule $pe_slots\ncontrol_slaves FALSE\n"
    parallel += "job_is_first_task TRUE\nurgency_slots min\naccounting_summary FALSE\n"
    for flag, text in (
        ("-Ap", f"pe_name smp\n{parallel}qsort_args NONE\n"),
        ("-Aq", configured(said("qconf", "-sq"), pe_list="smp", **queue)),
        ("-Msconf", configured(said("qconf", "-ssconf"), schedule_interval="0:0:1")),
    ):
        (root / "entry").write_text(text)
        subprocess.run(["qconf", flag, root / "entry"], check=True)
    subprocess.run(["qconf", "-as", "localhost"], check=True)


@pytest.fixture(scope="module")
def engine():
    """A running Grid Engine. The value lists its jobs that have not ended."""
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setenv("SGE_ROOT", str(root))
        patch.setenv("SGE_CELL", "default")
        set_up(root)
        in_front = {"env": os.environ | {"SGE_ND": "1"}}
        stack.enter_context(daemon("/usr/lib/gridengine/sge_qmaster", **in_front))
        until(lambda: "root" in said("qconf", "-sm"), 60)
        add_queue(root)
        stack.enter_context(daemon("/usr/lib/gridengine/sge_execd", **in_front))
        until(lambda: re.search(r"localhost +lx", said("qhost")), 60)
        yield lambda: re.findall(r"(?m)^ *(\d+) ", said("qstat"))


def test_build(engine, tmp_path, built):
    file = cluster_file(tmp_path, system="sge", cores=2, walltime="10:00")
    rankmod("build", "--cluster", file, "--out", tmp_path / "run")
    assert jobs.resume(tmp_path / "run")["feasible"] == jobs.resume(built)["feasible"]
    until(lambda: not engine(), 30)


def test_a_held_job_is_listed_and_only_ours_is_cancelled(engine, tmp_path):
    other = said("qsub", "-terse", "-h", "-b", "y", "true").strip()
    file = cluster_file(tmp_path, system="sge", job_extra_directives=["-h"])
    driver = start("build", "--cluster", file, "--out", tmp_path / "run")
    (ours,) = until(lambda: set(engine()) - {other})
    listed = until(lambda: answer("status", tmp_path / "run", code=1)["batch_jobs"])
    assert [(job["id"], job["state"]) for job in listed] == [(ours, "pending")]
    driver.terminate()
    driver.communicate(timeout=60)
    assert (driver.returncode, engine()) == (130, [other])
    said("qdel", other)


def test_the_array_script(engine, tmp_path):
    script = ROOT / "cluster" / "array.sh"
    words = "-sync", "y", "-V", "-cwd", script, "build", "--out", "run"
    environment = os.environ | {"PATH": f"{os.path.dirname(RANKMOD)}:{os.environ['PATH']}"}
    here = {"cwd": tmp_path, "check": True, "timeout": 300}
    run = tmp_path / "run"
    subprocess.run(["qsub", "-t", "1-3", *words], env=environment, **here)
    assert jobs.verify(run).verified
    for lost in shard_files(run)[0:3:2]:
        lost.unlink()
    assert jobs.status(run).missing_parts == (1, 3)
    again = environment | {"PARTS": "3"}
    subprocess.run(["qsub", *advised_flags("SGE", run), *words], env=again, **here)
    assert jobs.verify(run).verified


def test_a_job_in_the_error_state_gives_the_engines_reason(engine, tmp_path):
    file = cluster_file(tmp_path, system="sge", job_extra_directives=["-o /no/such/folder/log"])
    error = rankmod("build", "--cluster", file, "--out", tmp_path / "run", code=1).stderr
    assert "cannot start (Eqw: " in error
    assert "/no/such/folder" in error
    until(lambda: not engine(), 30)


@pytest.mark.parametrize("defaults", ["-s r", "-u nobody", "-q none", "-l arch=none", "-g c", "-f"])
def test_default_options_of_qstat_hide_no_job(engine, defaults):
    """The cell's file is read as the user's is, and is ours to write."""
    file = Path(os.environ["SGE_ROOT"], "default", "common", "sge_qstat")
    job = JobId(said("qsub", "-terse", "-h", "-N", "ours", "-b", "y", "true").strip())
    gone = JobId("999")
    file.write_text(f"{defaults}\n")
    try:
        states = SYSTEMS["sge"].poll([job, gone])
        found = SYSTEMS["sge"].find(JobIdentity("ours", True, ""))
        SYSTEMS["sge"].cancel([job], "ours")
    finally:
        file.unlink()
    assert (states[job].state, states[gone].state, found) == ("pending", "absent", {job})
    assert not engine()
