"""The paper's other models, which rank classes of grams. docs/theory/models.md has the proof."""

import random
from itertools import product
from math import gcd

import numpy as np
import plain
import pytest
from scipy.optimize import linprog

from rmcore import Size


def least_shift(gram):
    return min(gram[at:] + gram[:at] for at in range(len(gram)))


@pytest.mark.parametrize("q, l", [(2, 3), (2, 5), (3, 2), (4, 2), (3, 3), (4, 3)])
@pytest.mark.parametrize("label", [sum, least_shift])
def test_every_order_of_the_classes_is_feasible(q, l, label):
    size, labels = Size(q, l), [label(gram) for gram in product(range(q), repeat=l)]
    classes = np.array([[one == name for one in labels] for name in sorted(set(labels))], float)
    necklaces = sum(q ** gcd(shift, l) for shift in range(l)) // l
    assert len(classes) == (l * (q - 1) + 1 if label is sum else necklaces)
    rng, gaps = random.Random(0), -np.ones(len(classes) - 1)
    for _ in range(24):
        steps = plain.steps(rng.sample(range(len(classes)), len(classes))) @ classes
        balance = plain.incidence(size), np.zeros(size.vertices)
        assert linprog(np.ones(size.grams), -steps, gaps, *balance, (1, None)).status == 0
