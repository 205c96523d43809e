"""Seeded answers must stay as they are. Other tests say that they are right."""

import hashlib
import json
import re
from functools import partial

import numpy as np
import pytest
from shell import FIXTURES


def _leaves(value):
    """Floats stay, to be compared roughly. A long array of integers becomes its digest."""
    if isinstance(value, np.ndarray) and value.dtype.kind != "f" and value.size > 8:
        yield hashlib.sha256(str(value.tolist()).encode()).hexdigest()[:16]
    elif isinstance(value, np.ndarray | np.generic):
        yield from _leaves(value.tolist())
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _leaves(item)
    else:
        yield float(f"{value:.9g}") if isinstance(value, float) else value


def gist(message):
    """Its numbers and its length, roughly, which tell most messages apart whatever their words."""
    return [*re.findall(r"\d[\d,.]*", str(message)), len(str(message)) // 20]


def assert_unchanged(name, value):
    """The first call with a name stores its value, and fails so that the file is noticed."""
    path, found = FIXTURES / "seeded-v1" / f"{name}.json", list(_leaves(value))
    if not path.exists():
        path.write_text(json.dumps(found) + "\n")
        pytest.fail(f"{path} was written; commit it")
    roughly = partial(pytest.approx, rel=1e-6, abs=1e-9)
    stored = json.loads(path.read_text())
    assert found == [roughly(one) if isinstance(one, float) else one for one in stored]
