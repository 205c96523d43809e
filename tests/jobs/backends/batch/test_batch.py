"""Cluster files, and a batch system that misbehaves. tests/cluster has the real SLURM."""

import gzip
import shlex
import signal
import subprocess

import pytest
from clusters import cluster_file, with_commands
from shell import ROOT, answer, rankmod, start, until

import jobs
from jobs.backends import BatchBackend
from jobs.backends.batch.cluster_file import read_cluster_file
from rmcore import InputError

pytestmark = pytest.mark.long


@pytest.mark.parametrize("name, line", [("slurm", "#SBATCH -t"), ("pbs", "#PBS -l walltime=")])
def test_a_dry_run_prints_the_job_script(tmp_path, name, line):
    words = "--cluster", ROOT / "cluster" / f"{name}.yaml", "--dry-run", "--out", tmp_path / "run"
    assert line in answer("build", *words)["job_script"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("system", ["slurm", "pbs", "sge", "lsf"])
def test_paths_stay_text_in_a_job_script(tmp_path, system):
    odd = tmp_path / "a b'c\" $(touch x) `touch y`"
    (odd / "rankmod-ID").mkdir(parents=True)
    (python := odd / "python").write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    python.chmod(0o755)
    paths = dict.fromkeys(["shared_temp_directory", "log_directory", "local_directory"], str(odd))
    script = BatchBackend(
        str(cluster_file(tmp_path, system=system, python=str(python), **paths))
    ).script()
    subprocess.run(["bash", "-c", script], cwd=tmp_path, check=True)
    assert {str(odd), f"{odd}/rankmod-ID/key.pem"} < set(
        (odd / "rankmod-ID-0.log").read_text().splitlines()
    )
    assert (odd / "rankmod-ID" / "rankmod-ID-0.ended").exists()
    assert {path.name for path in tmp_path.iterdir()} == {odd.name, "cluster.yaml"}


@pytest.mark.parametrize(
    "line, fault",
    [
        ("waltime: 5", "'waltime' is not a key.*'walltime'"),
        ("resource_spec: x", "not a key for slurm"),
        ("cores: 2", "comes twice"),
        ("max_jobs: many", "whole number"),
        ("walltime: soon", "hours:minutes:seconds"),
        ("log_directory: $NO_SUCH_PLACE/logs", "log_directory uses .NO_SUCH_PLACE"),
        ('queue: "a\\nb"', "one line"),
        ("job_extra_directives: [--nodes=2]", "'--nodes=2' can spread"),
        ("job_extra_directives: [-n 16]", "several nodes"),
        ("job_extra_directives: [--array=1-4]", "an array"),
        ("queue: [", "not valid YAML"),
    ],
)
def test_a_bad_cluster_file_is_refused(tmp_path, line, fault):
    file = cluster_file(tmp_path)
    file.write_text(file.read_text() + line)
    with pytest.raises(InputError, match=fault):
        BatchBackend(str(file))


def test_a_cluster_file_as_people_save_it(tmp_path):
    text = "System: SLURM\r\n\r\ncores: 2\r\nmemory: 2GB\r\nwalltime: 1:30:00\r\nmax-jobs: 3\r\n"
    (tmp_path / "saved").write_bytes(gzip.compress(text.encode("utf-16")))
    values = read_cluster_file(str(tmp_path / "saved")).values
    assert (values["system"], values["walltime"], values["max_jobs"]) == ("slurm", "1:30:00", 3)


@pytest.mark.parametrize(
    "sbatch, fault",
    [
        ("echo invalid partition >&2; exit 1", "sbatch failed (exit 1): invalid partition"),
        ("echo Submitted batch job 7", "no worker has arrived in 4 s"),
        ('bash "$1"; echo Submitted batch job 7', "/no/python: No such file"),
    ],
)
def test_a_failing_batch_system_gives_its_reason(tmp_path, sbatch, fault):
    environment = with_commands(tmp_path / "bin", sbatch=sbatch, scancel="true", squeue="false")
    words = "--cluster", cluster_file(tmp_path, wait=4, python="/no/python")
    said = rankmod("build", *words, "--out", tmp_path / "run", code=1, env=environment).stderr
    assert fault in said
    assert not list(tmp_path.rglob("*.pem"))


def test_jobs_fit_the_work_and_are_cancelled_after_sigkill(tmp_path):
    submitted, cancelled = (shlex.quote(str(tmp_path / name)) for name in ("in", "out"))
    environment = with_commands(
        tmp_path / "bin",
        sbatch=f"echo $$ >>{submitted}; echo Welcome to node 9; echo Submitted batch job $$",
        scancel=f'shift 2; echo "$@" >>{cancelled}',
        squeue="false",
    )
    words = "--cluster", cluster_file(tmp_path, max_jobs=50, cores=3), "--shard-size", 45360
    driver = start("build", *words, "--out", tmp_path / "run", env=environment)
    until(lambda: (tmp_path / "in").exists() and len((tmp_path / "in").read_text().split()) == 3)
    rankmod("status", tmp_path / "run", code=1)
    driver.kill()
    driver.communicate()
    until(lambda: not list(tmp_path.glob("*keys*/*")))
    assert sorted((tmp_path / "out").read_text().split()) == sorted(
        (tmp_path / "in").read_text().split()
    )


@pytest.mark.parametrize(
    "system, changes, lines",
    [
        ("slurm", {"walltime": "90"}, ["-t 01:30:00", "--cpus-per-task=4", "--mem=4096M"]),
        ("lsf", {}, ['-R "rusage[mem=4096MB/host]"']),
        ("slurm", {"walltime": "1-12"}, ["-t 36:00:00"]),
        ("slurm", {"walltime": "10:30", "job_mem": "3G"}, ["-t 00:10:30", "--mem=3G"]),
        (
            "pbs",
            {"walltime": "1-0:0:5"},
            ["-l walltime=24:00:05", "-l select=1:ncpus=4:mem=4096mb"],
        ),
        ("sge", {"walltime": "5400"}, ["-l h_rt=01:30:00", "-pe smp 4", "-l mem_free=1024M"]),
        ("sge", {"parallel_environment": "omp"}, ["-pe omp 4", "-S /bin/bash"]),
        ("lsf", {"walltime": "01:29:01"}, ["-W 01:30", "-n 4", '-R "span[hosts=1]"', "-M 4096MB"]),
        ("lsf", {"walltime": "1:30", "lsf_units": "GB"}, ["-W 01:30", '-R "rusage[mem=4/host]"']),
    ],
)
def test_each_system_gets_its_own_forms(tmp_path, system, changes, lines):
    file = cluster_file(tmp_path, system=system, cores=4, memory="4GiB", **changes)
    script = BatchBackend(str(file)).script().splitlines()
    assert set(lines) <= {line.partition(" ")[2] for line in script if line.startswith("#")}


def test_variables_in_paths_are_expanded_where_they_are_used(tmp_path, monkeypatch):
    monkeypatch.setenv("SCRATCH", str(tmp_path))
    (tmp_path / "rankmod-ID").mkdir()
    (tmp_path / "python").write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    (tmp_path / "python").chmod(0o755)
    paths = {"shared_temp_directory": "$SCRATCH", "python": "${SCRATCH}/python"}
    script = BatchBackend(
        str(cluster_file(tmp_path, local_directory="$NODE/a b", **paths))
    ).script()
    subprocess.run(["bash", "-c", f"NODE=/fast\n{script}"], check=True)
    assert (tmp_path / "rankmod-ID" / "rankmod-ID-0.log").read_text().endswith("\n/fast/a b\n")


@pytest.mark.parametrize(
    "changes, fault",
    [
        ({"walltime": "00:01:00"}, r"a shard takes about [\d,]+ s.*walltime.* is 60 s"),
        ({"cores": 4, "walltime": "9-0"}, "needs about 300 MB.*each 250 MB"),
    ],
)
def test_a_shard_that_cannot_fit_is_refused_at_once(tmp_path, changes, fault):
    job, file = jobs.Sample(4, 2, 10**12), cluster_file(tmp_path, **changes)
    with pytest.raises(InputError, match=fault):
        jobs.run(job, tmp_path / "run", cluster=file, shard_size=10**10)
    assert not (tmp_path / "run").exists()


def logging_commands(folder, **scripts):
    """Stand-ins that also keep their arguments, a call a line, in a file of their name."""
    logged = {name: f'echo "$@" >>{folder}/{name}; {text}' for name, text in scripts.items()}
    return with_commands(folder / "bin", **logged)


def calls(folder, name):
    return (folder / name).read_text().splitlines() if (folder / name).exists() else []


def test_a_pending_job_keeps_its_place_and_ctrl_c_cancels_it_on_its_cluster(tmp_path):
    environment = logging_commands(
        tmp_path,
        sbatch="echo Submitted batch job 4242 on cluster other; echo You have 15 node-hours left",
        squeue=f"test $(wc -l <{tmp_path}/squeue) != 2 && echo CLUSTER: other && echo 4242 PENDING",
        scancel="true",
    )
    file, run = cluster_file(tmp_path, wait=3), tmp_path / "run"
    driver = start("build", "--cluster", file, "--out", run, env=environment)
    until(lambda: len(calls(tmp_path, "squeue")) == 3 or driver.poll())  # the second one fails
    assert "Batch job 4242 on other: pending" in rankmod("status", run, code=1).stdout
    assert (len(calls(tmp_path, "sbatch")), calls(tmp_path, "scancel")) == (1, [])
    driver.send_signal(signal.SIGINT)
    said = driver.communicate(timeout=60)[1]
    assert driver.returncode == 130
    (words,) = map(str.split, calls(tmp_path, "scancel"))
    assert words[0].startswith("--user=")
    assert words[1].startswith("--name=rankmod-")
    assert words[2:] == ["-M", "other", "4242"]
    hint = f"rankmod resume {run} --cluster {file}"
    assert hint in said
    assert jobs.status(run).resume == hint


@pytest.mark.parametrize(
    "sbatch, fault",
    [("echo no such partition >&2; exit 1", "no such partition"), ("echo 7; echo 8", "no certain")],
)
def test_detach_returns_the_first_submissions_error(tmp_path, sbatch, fault):
    environment = logging_commands(tmp_path, sbatch=sbatch, scancel="true")
    words = "--cluster", cluster_file(tmp_path), "--detach", "--out", tmp_path / "run"
    assert fault in rankmod("build", *words, code=1, env=environment).stderr
    assert (calls(tmp_path, "scancel"), jobs.status(tmp_path / "run").state) == ([], "failed")


def test_the_wait_in_the_queue_has_an_end(tmp_path):
    commands = {"sbatch": "echo 7", "squeue": "echo 7 PENDING", "scancel": "true"}
    words = "--cluster", cluster_file(tmp_path, queue_wait=2), "--out", tmp_path / "run"
    said = rankmod("build", *words, code=1, env=logging_commands(tmp_path, **commands)).stderr
    assert "batch job 7 is still pending" in said


def test_memory_is_asked_for_in_one_way(tmp_path):
    file = cluster_file(tmp_path, job_extra_directives=["--mem-per-cpu=2G"])
    assert BatchBackend(str(file)).script().count("--mem") == 1 + 1  # the other is Dask's limit


@pytest.mark.parametrize(
    "sbatch, advice",
    [
        ("true", "It left no log"),
        (
            r"""sed -E 's|tls://[0-9.]+:[0-9]+|tls://127.0.0.1:1|' "$1" | bash""",
            "Set `interface` in the cluster file",
        ),
    ],
)
def test_a_job_that_dies_early_gets_its_likely_cause(tmp_path, sbatch, advice):
    commands = {"sbatch": f"{sbatch}; echo 7", "squeue": "echo 7 FAILED", "scancel": "true"}
    words = "--cluster", cluster_file(tmp_path, death_timeout=1), "--out", tmp_path / "run"
    said = rankmod("build", *words, code=1, env=with_commands(tmp_path / "bin", **commands)).stderr
    assert advice in said


def test_a_doubt_reaches_the_user_who_detaches(tmp_path):
    listing = r"printf 'Job Id: 7.s\n job_state = Q\n comment = Can Never Run: no ncpus'"
    commands = {"qsub": "echo 7.s", "qstat": listing, "qdel": "true"}
    words = "--cluster", cluster_file(tmp_path, system="pbs"), "--detach", "--out", tmp_path / "run"
    said = rankmod("build", *words, env=with_commands(tmp_path / "bin", **commands)).stderr
    state = jobs.status(tmp_path / "run").state
    jobs.cancel(tmp_path / "run")
    assert "may never start (Can Never Run: no ncpus)" in said
    assert state == "running"


@pytest.mark.parametrize(
    "variable, changes, applies",
    [
        ("SBATCH_PARTITION", {}, True),
        ("SBATCH_PARTITION", {"queue": "p"}, False),
        ("SBATCH_PARTITION", {"job_extra_directives": ["--part=p"]}, False),
        ("SBATCH_PARTITION", {"job_name": "a -p b"}, True),
        ("SBATCH_TIMELIMIT", {}, True),
        ("SBATCH_TIMELIMIT", {"walltime": "10"}, False),
        ("SBATCH_MEM_PER_CPU", {}, False),
        ("SBATCH_MEM_BIND", {}, True),
        ("SBATCH_QOS", {"job_extra_directives": ["-q high"]}, False),
        ("SBATCH_NO_REQUEUE", {"job_extra_directives": ["--requeue"]}, False),
        ("SBATCH_OUTPUT", {}, False),
        ("SBATCH_ARRAY_INX", {}, False),
        ("SLURM_CLUSTERS", {}, True),
    ],
)
def test_a_variable_applies_where_the_file_is_silent(
    tmp_path, monkeypatch, variable, changes, applies
):
    monkeypatch.setenv(variable, "77")
    script = BatchBackend(str(cluster_file(tmp_path, **changes))).script()
    assert (f"{variable}=77" in script) == applies


@pytest.mark.parametrize(
    "system, changes, line",
    [
        ("slurm", {"account": "lab one"}, '#SBATCH -A "lab one"'),
        ("slurm", {"account": '"lab one"'}, '#SBATCH -A "lab one"'),
        ("slurm", {"job_name": "run#2"}, '#SBATCH -J "run#2"'),
        ("slurm", {"queue": "long, short"}, "#SBATCH -p long,short"),
        ("pbs", {"account": "lab one"}, '#PBS -A "lab one"'),
        ("pbs", {"resource_spec": "mem=1gb -l place=excl"}, "#PBS -l mem=1gb -l place=excl"),
        ("sge", {"project": "lab one"}, '#$ -P "lab one"'),
        ("lsf", {"queue": "long short"}, '#BSUB -q "long short"'),
    ],
)
def test_a_value_is_one_word_of_its_directive(tmp_path, system, changes, line):
    script = BatchBackend(str(cluster_file(tmp_path, system=system, **changes))).script()
    assert line in script.splitlines()


@pytest.mark.parametrize(
    "system, key, value",
    [
        ("slurm", "account", 'a"b'),
        ("slurm", "job_mem", "4 GB"),
        ("pbs", "job_name", "my run"),
        ("pbs", "resource_spec", "select=1: ncpus=2"),
        ("sge", "job_name", "Zählung"),
        ("sge", "job_name", "2nd"),
        ("lsf", "job_name", "run[1-4]"),
    ],
)
def test_a_value_that_no_directive_can_hold_is_refused(tmp_path, system, key, value):
    with pytest.raises(InputError, match=key):
        read_cluster_file(str(cluster_file(tmp_path, system=system, **{key: value})))
