"""Whole commands with nothing compiled, as after an install, beside the plain script."""

import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import command, show

_TURNS = 3
# Each command, and the most that it may take in multiples of the script's time.
_TARGETS = {
    "build --workers 2 --out run": 1.25,
    "code encode -q 4 -l 2 --code systematic --shortest 2024": 0.6,
    "sample -q 4 -l 2 --samples 1e7 --workers 2 --out run": 2.6,
    "draw -q 4 -l 2 --samples 100 --workers 2 --out run": 5,
    "simulate --strings 50 --workers 2 --out run": 4,
    "encode data --pool -o pool.csv": 4,
}


def _script_seconds() -> float:
    with tempfile.TemporaryDirectory() as folder:
        words = [sys.executable, Path(__file__).with_name("plain_build.py"), f"{folder}/all"]
        began = time.perf_counter()
        feasible = json.loads(subprocess.check_output(words))
        assert feasible == 30240
        return time.perf_counter() - began


def _first_seconds(line: str) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data").write_bytes(random.Random(0).randbytes(2000))
        words = (folder / w if w in ("run", "data", "pool.csv") else w for w in line.split())
        return command(*words, NUMBA_CACHE_DIR=str(folder / "cache")).seconds


def first_runs() -> None:
    """Each command takes turns with the script, so that the machine's drift falls on both."""
    for line, target in _TARGETS.items():
        turns = [(_first_seconds(line), _script_seconds()) for _ in range(_TURNS)]
        ours, script = map(statistics.median, zip(*turns, strict=True))
        name = f"a first `{line.partition(' --workers')[0]}`, time over the plain script's"
        show(name, ours / script, high=target, note=f"{ours:.1f} s against {script:.1f}")
