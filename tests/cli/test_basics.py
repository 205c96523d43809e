import os
import signal
import subprocess
import sys

import plain
import psutil
import pytest
import typer.main
from shell import RANKMOD, answer, rankmod, shard_files, stamps, start, until

from cli.app import app
from rmcore import parse_order


@pytest.mark.long
def test_build_reports_and_makes_no_noise(tmp_path):
    done = rankmod("build", "--out", "run", "--workers", 2, cwd=tmp_path)
    assert "362,880 orders tested, 30,240 feasible" in done.stdout
    assert all(line.startswith("build") for line in done.stderr.splitlines())
    assert answer("resume", tmp_path / "run")["feasible"] == 30240
    assert answer("status", tmp_path / "run")["state"] == "done"


def test_check_explains_either_answer():
    assert answer("check", "AA<AC<CA<GA<AG<CC<CG<GC<GG")["profile"] == [1, 2, 5, 3, 6, 7, 4, 8, 9]
    text = "ca ga ac ag aa cc cg gc gg"
    found = answer("check", text, "--solver", "highs")
    assert not found["feasible"]
    assert plain.is_potential(*parse_order(text), found["potential"])
    assert "A = -1" in rankmod("check", text).stdout


@pytest.mark.parametrize(
    "words, fault",
    [
        ("sample -q 4 -l 9 --samples 1", "limit is 4096"),
        ("sample -q 4 -l 2 --samples 1.5", "whole number"),
        ("sample -q 4 -l 2 --samples 1e99", "samples must be"),
        ("sample -q 4 -l 2 --samples 1e12 --shard-size 1", "raise --shard-size"),
        ("sample -q 4 -l 2 --samples 5 --keep most", "counts, feasible, all"),
        ("build --workers 0", "workers"),
    ],
)
@pytest.mark.quick_cases(2)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, words, fault):
    assert fault in rankmod(*words.split(), "--out", tmp_path / "run", code=2).stderr
    assert not (tmp_path / "run").exists()


@pytest.mark.long
def test_ctrl_c_stops_cleanly_and_nothing_listens_beyond_loopback(tmp_path):
    words = "sample", "-q", 4, "-l", 2, "--samples", "3e7", "--shard-size", "3e5", "--out", tmp_path
    driver = start(*words)
    until(lambda: shard_files(tmp_path))
    family = [psutil.Process(driver.pid), *psutil.Process(driver.pid).children(recursive=True)]
    ports = [one for member in family for one in member.net_connections() if one.status == "LISTEN"]
    os.killpg(driver.pid, signal.SIGINT)
    _, said = driver.communicate(timeout=60)
    assert {port.laddr.ip for port in ports} == {"127.0.0.1"}
    assert driver.returncode == 130
    assert said.splitlines()[1:] == [
        f"Interrupted. Finished shards are kept. Go on with: rankmod resume {tmp_path}"
    ]
    assert answer("status", tmp_path, code=1)["state"] == "interrupted"
    kept = stamps(tmp_path)
    assert answer(*words)["tested"] == 30_000_000
    assert kept.items() <= stamps(tmp_path).items()
    assert "recomputed" in rankmod("verify", tmp_path).stdout


def test_help_and_status_import_nothing_heavy(built):
    for words in (["--help"], ["status", built]):
        command = [sys.executable, "-X", "importtime", RANKMOD, *words]
        imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        packages = {line.split("|")[-1].strip().split(".")[0] for line in imports.splitlines()}
        assert "typer" in packages
        assert not packages & {"numba", "dask", "distributed", "scipy", "pyarrow"}


def test_the_help_lists_every_command_whole():
    said = rankmod("--help").stdout
    assert "..." not in said.partition("\n")[2]
    assert all(f"\n  {name} " in said for name in typer.main.get_command(app).commands)


def test_a_job_s_own_flags_come_before_those_for_clusters():
    said = rankmod("sample", "--help").stdout
    assert said.index("--samples") < said.index("--out") < said.index("--scheduler")
