"""Our compiler and numba's own give the same answers, whatever private part moves."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.long

SMALL = """
from rmcore.compiled import stream
print(stream.random_orders(stream.key("test"), 0, 3, 9).tolist())
"""
WHOLE = """
import json, numpy, rankmod
orders = numpy.random.default_rng(0).permuted(numpy.tile(numpy.arange(16), (20_000, 1)), axis=1)
feasible = rankmod.decide_many((4, 2), orders).feasible
lengths = rankmod.shortest_many((4, 2), orders[feasible]).shortest_length
print(json.dumps([feasible.tolist(), lengths.tolist()]))
"""
NOTE = "Compiling will be slower, and the answers the same"


def said(script, cache=None):
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {})
    options = {"capture_output": True, "text": True, "env": environment, "timeout": 600}
    done = subprocess.run([sys.executable, "-c", script], check=True, **options)
    return json.loads(done.stdout), done.stderr.count(NOTE)


@pytest.mark.parametrize(
    "change, script",
    [
        ("del core.untyped_passes.InlineInlinables", WHOLE),
        ("del core.typeconv.Conversion", SMALL),
    ],
    ids=["a pass, on import", "a name, in a compilation"],
)
def test_without_a_private_part(tmp_path, change, script):
    ours, notes = said(script)
    before = f"import numba; from numba import core; numba.njit(lambda: 0)(); {change}"
    assert (notes, said(f"{before}\n{script}", tmp_path)) == (0, (ours, 1))
