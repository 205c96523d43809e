import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest
from clusters import PERSONAL, cluster_file, with_commands
from distributed import Client, Security
from shell import RANKMOD, ROOT, advised_flags, answer, rankmod, shard_files, start, until

import jobs
from jobs.fields import command_of

LONG = "sample", "-q", 4, "-l", 2, "--samples", "1e11", "--shard-size", "3e5"


def test_build(slurm, tmp_path, built):
    file, run = cluster_file(tmp_path, cores=2, max_jobs=2), tmp_path / "it's a run"
    done = rankmod("build", "--cluster", file, "--out", run, cwd=tmp_path)
    assert "30,240 feasible" in done.stdout
    assert len(done.stderr.splitlines()) == 1
    assert (run / "repository.parquet").read_bytes() == (built / "repository.parquet").read_bytes()
    until(lambda: not slurm(), 30)
    assert not list(tmp_path.glob("*keys*/*"))
    assert not list(tmp_path.glob("*.out"))


def test_a_detached_sample_outlives_its_batch_jobs(slurm, tmp_path, client):
    job, run = jobs.Sample(4, 2, 40_000_000, seed=8), tmp_path / "run"
    words = *command_of(job).split()[1:], "--shard-size", "1e6", "--cluster", cluster_file(tmp_path)
    rankmod(*words, "--detach", "--out", run)
    until(lambda: shard_files(run))
    (first,) = slurm()
    subprocess.run(["scancel", first], check=True)  # the signals that walltime sends
    until(lambda: set(slurm()) - {first})
    assert answer("status", "--watch", run)["state"] == "done"
    assert jobs.resume(run) == jobs.run(job, tmp_path / "calm", client=client, shard_size=10**6)
    assert jobs.verify(run).verified
    until(lambda: not slurm(), 30)


def test_the_scheduler_is_private_and_sigkill_leaves_no_job(slurm, tmp_path):
    file = cluster_file(tmp_path, interface="hub")
    driver = start(*LONG, "--cluster", file, "--out", tmp_path / "run")
    try:
        until(lambda: shard_files(tmp_path / "run"))
        listening = [one.laddr for one in psutil.net_connections() if one.status == "LISTEN"]
        own = [one.laddr for one in psutil.Process(driver.pid).net_connections()]
        (public,) = {one for one in own if one in listening and one.ip != "127.0.0.1"}
        (key,) = tmp_path.rglob("key.pem")
        assert (key.stat().st_mode & 0o777, key.parent.stat().st_mode & 0o777) == (0o600, 0o700)
        for scheme, security in (("tcp", None), ("tls", Security.temporary())):
            with pytest.raises(OSError):
                Client(f"{scheme}://{public.ip}:{public.port}", security=security, timeout=2)
    finally:
        driver.kill()
        driver.communicate()
    until(lambda: not slurm() and not key.exists(), 30)


@pytest.mark.parametrize("flags", [[], ["--detach"]])
def test_slurm_refuses_a_job(slurm, tmp_path, flags):
    words = *flags, "--cluster", cluster_file(tmp_path, queue="absent"), "--out", tmp_path / "run"
    assert "nvalid partition" in rankmod("build", *words, code=1).stderr


def test_a_misread_id_cancels_nothing(slurm, tmp_path):
    held = "sbatch", "--parsable", "--hold", "--wrap", "true"
    other = subprocess.check_output(held, text=True).strip()
    environment = with_commands(tmp_path / "bin", sbatch=f"echo {other}")
    words = "--cluster", cluster_file(tmp_path), "--wait", 1, "--out", tmp_path / "run"
    rankmod("build", *words, code=1, env=environment)
    assert slurm() == [other]
    subprocess.run(["scancel", other], check=True)


def test_a_held_job_outlasts_the_wait_whatever_the_users_settings(slurm, tmp_path):
    (tmp_path / "dask.yaml").write_text(PERSONAL)
    settings = {"DASK_CONFIG": str(tmp_path / "dask.yaml"), "NUMBA_DISABLE_JIT": "1"}
    settings |= {"SQUEUE_STATES": "RUNNING", "SBATCH_JOB_NAME": "mine"}
    file, run = cluster_file(tmp_path, wait=12, job_extra_directives=["--hold"]), tmp_path / "run"
    driver = start("build", "--cluster", file, "--out", run, env=os.environ | settings)
    (held,) = until(slurm)
    with pytest.raises(subprocess.TimeoutExpired):
        driver.wait(16)
    assert "pending (JobHeldUser)" in str(jobs.status(run))
    assert jobs.status(run).batch_jobs == ({"id": held, "cluster": None, "state": "pending"},)
    subprocess.run(["scontrol", "release", held], check=True)
    assert "30,240 feasible" in driver.communicate(timeout=200)[0]
    until(lambda: not slurm(), 30)


def test_ctrl_c(slurm, tmp_path):
    driver = start(*LONG, "--cluster", cluster_file(tmp_path), "--out", tmp_path / "run")
    until(lambda: shard_files(tmp_path / "run"))
    assert [job["state"] for job in jobs.status(tmp_path / "run").batch_jobs] == ["running"]
    os.killpg(driver.pid, signal.SIGINT)
    assert "may be left" not in driver.communicate(timeout=60)[1]
    assert driver.returncode == 130
    until(lambda: not slurm(), 30)


def test_the_array_script(slurm, tmp_path, built):
    environment = os.environ | {"PATH": f"{os.path.dirname(RANKMOD)}:{os.environ['PATH']}"}
    for tasks, missing in (("1,3", (2, 4)), ("0-3", ())):
        words = "--wait", f"--array={tasks}", ROOT / "cluster" / "array.sh", "build", "--out", "run"
        here = environment | ({"PARTS": "4"} if missing else {})
        subprocess.run(["sbatch", *words], cwd=tmp_path, env=here, check=True, timeout=300)
        assert jobs.status(tmp_path / "run").missing_parts == missing
    assert (tmp_path / "run/result.json").read_text() == (built / "result.json").read_text()
    assert jobs.verify(tmp_path / "run").verified


def test_the_advice_for_missing_parts_finishes_the_run(slurm, tmp_path):
    rankmod("build", "--part", "2/4", "--out", tmp_path / "run")
    flags = advised_flags("SLURM", tmp_path / "run")
    words = "--wait", *flags, ROOT / "cluster" / "array.sh", "build", "--out", "run"
    here = {"PATH": f"{os.path.dirname(RANKMOD)}:{os.environ['PATH']}", "PARTS": "4"}
    subprocess.run(["sbatch", *words], cwd=tmp_path, env=os.environ | here, check=True, timeout=300)
    assert jobs.verify(tmp_path / "run").verified


@pytest.mark.parametrize("queue, flags", [("brief", []), ("brief,briefer", ["--detach"])])
def test_a_job_that_can_never_start_says_so_at_once(slurm, tmp_path, queue, flags):
    words = *flags, "--cluster", cluster_file(tmp_path, queue=queue), "--out", tmp_path / "run"
    said = rankmod("build", *words, code=1).stderr
    assert "can never start (PartitionTimeLimit)" in said
    until(lambda: not slurm(), 30)


def test_memory_by_the_core_and_a_job_that_ended_early(slurm, tmp_path):
    first_fails = f"mkdir {tmp_path}/failed 2>/dev/null && exit 1"
    changes = {"job_extra_directives": ["--mem-per-cpu=900"], "job_script_prologue": [first_fails]}
    words = "--cluster", cluster_file(tmp_path, max_jobs=2, **changes), "--out", tmp_path / "run"
    assert "may be left" not in rankmod("build", *words).stderr
    until(lambda: not slurm(), 30)


def test_pre_empted_jobs_keep_their_places(slurm, tmp_path):
    slow_until_requeued = 'test -n "${SLURM_RESTART_COUNT:-}" || exec sleep 300'
    prologue = [f"echo $SLURM_JOB_ID >>{tmp_path}/began", slow_until_requeued]
    file = cluster_file(tmp_path, max_jobs=3, job_script_prologue=prologue)
    driver = start("build", "--cluster", file, "--out", tmp_path / "run")
    until(
        lambda: (tmp_path / "began").exists() and len((tmp_path / "began").read_text().split()) == 3
    )
    urgent = "-p", "urgent", "-c", "4", "-o", "/dev/null", "--wrap", "sleep 8"
    subprocess.run(["sbatch", "--wait", *urgent], check=True, timeout=120)
    assert "30,240 feasible" in driver.communicate(timeout=200)[0]
    began = (tmp_path / "began").read_text().split()
    assert len(set(began)) == 3 < len(began)
    until(lambda: not slurm(), 30)


def test_a_blocked_sbatch_holds_up_no_shard_and_leaves_no_job(slurm, tmp_path):
    real = shutil.which("sbatch")
    script = f'mkdir {tmp_path}/first 2>/dev/null && exec {real} "$@"; {real} -H "$@"; sleep 600'
    words = "--cluster", cluster_file(tmp_path, max_jobs=2), "--out", tmp_path / "run"
    done = rankmod("build", *words, env=with_commands(tmp_path / "bin", sbatch=script))
    assert "30,240 feasible" in done.stdout
    assert "may be left" not in done.stderr
    until(lambda: not slurm(), 30)
    assert not [
        one for one in psutil.process_iter(["cmdline"]) if one.info["cmdline"] == ["sleep", "600"]
    ]


@pytest.mark.parametrize("naming", [{}, {"job_name": "shared"}])
def test_a_job_whose_answer_was_lost_is_adopted(slurm, tmp_path, naming):
    held = "sbatch", "--parsable", "--hold", "-J", "shared", "--wrap", "true"
    other = subprocess.check_output(held, text=True).strip()
    script = f'{shutil.which("sbatch")} "$@" >/dev/null; echo Socket timed out >&2; exit 1'
    environment = with_commands(tmp_path / "bin", sbatch=script)
    file = cluster_file(tmp_path, **naming)
    driver = start(*LONG, "--cluster", file, "--out", tmp_path / "run", env=environment)
    until(lambda: shard_files(tmp_path / "run"))
    (ours,) = until(lambda: jobs.status(tmp_path / "run").batch_jobs)
    assert set(slurm()) == {other, ours["id"]}
    jobs.cancel(tmp_path / "run")
    driver.communicate(timeout=60)
    until(lambda: slurm() == [other], 30)
    subprocess.run(["scancel", other], check=True)


def test_the_manuals_script_for_dask_jobqueue(slurm, tmp_path):
    manual = (ROOT / "docs" / "guides" / "clusters.md").read_text()
    (script,) = re.findall(r"(?s)```python\n(.*?)```", manual)
    (tmp_path / "script.py").write_text(script)
    said = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, timeout=300)
    assert said == b"30240\n"
    until(lambda: not slurm(), 30)


def hold_the_node():
    words = "--parsable", "-c", "4", "-o", "/dev/null", "--wrap", "sleep 200"
    return subprocess.check_output(["sbatch", *words], text=True).strip()


@pytest.mark.parametrize("queue", ["p,brief", "brief, p"])
def test_a_job_waits_if_one_of_its_partitions_allows_it(slurm, tmp_path, queue):
    other = hold_the_node()
    until(lambda: subprocess.getoutput(f"squeue -h -o %T -j {other}") == "RUNNING")
    run = tmp_path / "run"
    words = "--cluster", cluster_file(tmp_path, queue=queue), "--detach", "--out", run
    assert "never" not in rankmod("build", *words).stderr
    (ours,) = set(slurm()) - {other}
    time.sleep(5)
    assert jobs.status(run).batch_jobs == ({"id": ours, "cluster": None, "state": "pending"},)
    subprocess.run(["scancel", other], check=True)
    assert answer("status", "--watch", run)["state"] == "done"
    until(lambda: not slurm(), 30)


def test_a_suspended_job_is_a_wait(slurm, tmp_path):
    run = tmp_path / "run"
    script = "from jobs.driver import dispatch; dispatch.COMPILING = 5"  # so silence counts soon
    script += "; from rankmod.__main__ import main; main()"
    words = *LONG, "--cluster", cluster_file(tmp_path, wait=12), "--out", run
    driver = subprocess.Popen([sys.executable, "-c", script, *map(str, words)])
    until(lambda: shard_files(run))
    (ours,) = slurm()
    subprocess.run(["scontrol", "suspend", ours], check=True)
    until(lambda: "pending (SUSPENDED)" in str(jobs.status(run)), 20)
    with pytest.raises(subprocess.TimeoutExpired):
        driver.wait(16)
    done = len(shard_files(run))
    subprocess.run(["scontrol", "resume", ours], check=True)
    until(lambda: len(shard_files(run)) > done + 2)
    until(lambda: f"{ours}: running" in str(jobs.status(run)), 20)
    jobs.cancel(run)
    driver.communicate(timeout=60)
    until(lambda: not slurm(), 30)


def test_the_cluster_file_beats_the_sites_variables(slurm, tmp_path):
    settings = {"SBATCH_PARTITION": "brief", "SBATCH_TIMELIMIT": "3", "SBATCH_MEM_PER_CPU": "10"}
    settings |= {"SBATCH_ACCOUNT": "site"}
    changes = {"queue": "p", "walltime": "00:20:00", "job_extra_directives": ["--hold"]}
    words = "--cluster", cluster_file(tmp_path, **changes), "--detach", "--out", tmp_path / "run"
    rankmod("build", *words, env=os.environ | settings)
    listed = subprocess.getoutput("squeue -h -o '%P %l %m %a'")
    jobs.cancel(tmp_path / "run")
    assert listed == "p 20:00 954M site"
    until(lambda: not slurm(), 30)


def test_an_array_is_cancelled_before_any_task_starts(slurm, tmp_path):
    environment = os.environ | {"PATH": f"{os.path.dirname(RANKMOD)}:{os.environ['PATH']}"}
    words = "--array=1-2", ROOT / "cluster" / "array.sh", "build", "--out", "a run"
    here = {"cwd": tmp_path, "env": environment, "check": True, "timeout": 300}
    array = subprocess.run(["sbatch", "--parsable", "-H", *words], stdout=subprocess.PIPE, **here)
    advice = rankmod("cancel", "a run", code=2, cwd=tmp_path).stderr
    subprocess.run(["sh", "-c", advice.splitlines()[1]], **here)
    subprocess.run(["scontrol", "release", array.stdout.strip()], check=True)
    until(lambda: not slurm())
    assert os.listdir(tmp_path / "a run") == ["drivers"]
    rankmod("cancel", "--undo", "a run", cwd=tmp_path)
    subprocess.run(["sbatch", "--wait", *words], **here)
    assert jobs.status(tmp_path / "a run").state == "done"


def test_names_arrive_whole_under_the_c_locale(slurm, tmp_path):
    settings = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    changes = {"job_name": "Zählung #2", "account": "lab one", "job_extra_directives": ["--hold"]}
    words = "--cluster", cluster_file(tmp_path, **changes), "--out", tmp_path / "run"
    assert "Zählung" in rankmod("build", *words, "--dry-run", env=os.environ | settings).stdout
    rankmod("build", *words, "--detach", env=os.environ | settings)
    listed = subprocess.getoutput("squeue -h -o '%j|%a'")
    jobs.cancel(tmp_path / "run")
    assert listed == "Zählung #2|lab one"
    until(lambda: not slurm(), 30)


def test_a_suspended_task_of_an_array_goes_on(slurm, tmp_path):
    jobs.Sample(4, 2, 9).compute(0, 9)  # so that nothing is left to compile
    script = "from jobs.driver import dispatch; dispatch.COMPILING = 3"
    script += "; from rankmod.__main__ import main; main()"
    words = f"sample -q 4 -l 2 --samples 4e8 --shard-size 4e6 --part auto --out {tmp_path}/run"
    wrap = shlex.join([sys.executable, "-c", script, *words.split()])
    subprocess.run(["sbatch", "--array=1", "--wrap", wrap], cwd=tmp_path, check=True)
    until(lambda: shard_files(tmp_path / "run"))
    (task,) = slurm()
    subprocess.run(["scontrol", "suspend", task], check=True)
    time.sleep(15)
    assert len(shard_files(tmp_path / "run")) < 100
    subprocess.run(["scontrol", "resume", task], check=True)
    until(lambda: not slurm())
    assert jobs.status(tmp_path / "run").state == "done"


def test_a_job_that_slurm_holds_for_good_is_replaced(slurm, tmp_path):
    def control(*words):
        subprocess.run(["scontrol", *words], check=True)

    control("update", "NodeName=n1", "AvailableFeatures=big", "ActiveFeatures=big")
    file = cluster_file(tmp_path, job_extra_directives=["--constraint=big", "--begin=now+8"])
    driver = start("build", "--cluster", file, "--out", tmp_path / "run")
    (held,) = until(slurm)
    control("update", "NodeName=n1", "AvailableFeatures=small", "ActiveFeatures=small")
    until(lambda: held not in slurm() or "0 Bad" in subprocess.getoutput("squeue -h -o '%Q %r'"))
    control("update", "NodeName=n1", "AvailableFeatures=big", "ActiveFeatures=big")
    assert "30,240 feasible" in driver.communicate(timeout=200)[0]
    assert subprocess.getoutput(f"squeue -h --states=all -j {held} -o %T") == "CANCELLED"
    until(lambda: not slurm(), 30)
