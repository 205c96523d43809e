"""aarch64, under qemu, gives this machine's answers. Jobs run as one part, with no workers."""

import json
import os
import subprocess
import sys

import pyarrow.parquet as pq
import pytest
from shell import FIXTURES, ROOT

from jobs.verifier import _same

ARM = ROOT / ".venv" / "arm"
QEMU = [
    *("qemu-aarch64-static", "-cpu", "neoverse-n1", "-E", f"LD_LIBRARY_PATH={ARM}/lib"),
    *("-L", ARM / "aarch64-conda-linux-gnu" / "sysroot", "-E", f"PYTHONPATH={ROOT}:{ARM}/site"),
    *("-E", f"NUMBA_CACHE_DIR={ARM}/cache", ARM / "bin" / "python3.11"),
]
JOBS = [
    "build",
    "sample -q 4 -l 2 --samples 200000 --seed 1",
    "count -q 4 -l 3 --trials 5000 --seed 1",
    "count -q 3 -l 3 --max-length 400 --method walk --trials 32 --seed 1",
    "lengths -q 3 -l 2",
    "draw -q 4 -l 3 --samples 20 --seed 1",
    "estimate -q 3 -l 3 --replicas 4 --seed 1",
    "simulate --channel nanopore --both-strands --correct-bias --coverage 15 --strings 40",
]


def output(python, *words):
    options = {"capture_output": True, "text": True, "timeout": 3000, "cwd": ROOT}
    done = subprocess.run([*python, *words], env=os.environ | {"LC_ALL": "C.UTF-8"}, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def test_it_is_another_machine_and_has_no_dnaio():
    script = "import platform, importlib.util as u; print(platform.machine(), u.find_spec('dnaio'))"
    assert output(QEMU, "-c", script).split() == ["aarch64", "None"]


def test_the_pinned_messages():
    pinned = "messages_are_pinned or stored_messages or stored_channel_opens or stored_strings"
    files = [
        f"codes/test_{name}.py" for name in ("paper_code", "in_models", "limited", "tight_code")
    ]
    files += ["channel/test_fitted.py", "dna/constructs/test_writing.py"]
    paths = [f"tests/rmcore/{file}" for file in files]
    assert " passed" in output(QEMU, "-m", "pytest", "-q", "-k", pinned, *paths)


@pytest.mark.parametrize("job", JOBS)
def test_a_seeded_run(tmp_path, job):
    words = "-m", "rankmod", *job.split(), "--part", "1/1", "--json", "--out"
    here = json.loads(output([sys.executable], *words, tmp_path / "here"))
    assert _same(json.loads(output(QEMU, *words, tmp_path / "arm")), here)
    tables = (pq.read_table(tmp_path / name / "shards") for name in ("here", "arm"))
    proofs = "potential", "wide_proof"  # any proof will do
    rows = [table.drop_columns([*set(proofs) & set(table.column_names)]) for table in tables]
    assert _same(rows[0].to_pydict(), rows[1].to_pydict())


def test_a_stored_pool_from_fastq(tmp_path):
    oligos = [row.partition(",")[2] for row in (FIXTURES / "pool-v2.csv").read_text().split()[1:]]
    (tmp_path / "r.fq").write_text("".join(f"@r\n{one}\n+\n{'I' * len(one)}\n" for one in oligos))
    for python, name in ([sys.executable], "here"), (QEMU, "arm"):
        output(python, "-m", "rankmod", "decode", tmp_path / "r.fq", "-o", tmp_path / name)
    assert (tmp_path / "here").read_bytes() == (tmp_path / "arm").read_bytes()
