"""Cluster files, and a batch system that misbehaves. tests/cluster has the real SLURM."""

import gzip
import shlex
import subprocess

import pytest
from clusters import cluster_file, with_commands
from shell import ROOT, answer, rankmod, start, until

from jobs.backends import Batch
from jobs.backends.cluster_file import read_cluster_file
from rmcore import InputError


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
    script = Batch(str(cluster_file(tmp_path, system=system, python=str(python), **paths))).script()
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
        ('queue: "a\\nb"', "one line"),
        ("queue: [", "not valid YAML"),
    ],
)
def test_a_bad_cluster_file_is_refused(tmp_path, line, fault):
    file = cluster_file(tmp_path)
    file.write_text(file.read_text() + line)
    with pytest.raises(InputError, match=fault):
        Batch(str(file))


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
    environment = with_commands(tmp_path / "bin", sbatch=sbatch, scancel="true")
    words = "--cluster", cluster_file(tmp_path, wait=4, python="/no/python")
    said = rankmod("build", *words, "--out", tmp_path / "run", code=1, env=environment).stderr
    assert fault in said
    assert not list(tmp_path.rglob("*.pem"))


def test_jobs_fit_the_work_and_are_cancelled_after_sigkill(tmp_path):
    submitted, cancelled = (shlex.quote(str(tmp_path / name)) for name in ("in", "out"))
    environment = with_commands(
        tmp_path / "bin",
        sbatch=f"echo $$ >>{submitted}; echo Welcome to node 9; echo Submitted batch job $$",
        scancel=f'echo "$@" >>{cancelled}',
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
