import numpy as np
import pytest

from rmcore.channel.bias import for_substitutions
from rmcore.codes import make_code
from rmcore.dna.strings.decoding import messages_in


@pytest.mark.parametrize("rate", [0, 0.02])
@pytest.mark.parametrize("q", [3, 4])
def test_many_rows_decode_as_each_does_alone(q, rate):
    code, rng = make_code("systematic", q, 2), np.random.default_rng(0)
    words = [code.codeword(one, shortest=True) for one in rng.integers(code.size, size=60).tolist()]
    counts = 4 * np.array([word.profile for word in words]) + rng.integers(6, size=(60, q * q))
    correction = for_substitutions(code.shape, rate)
    alone = [messages_in(code, row[np.newaxis], correction)[0] for row in counts]
    assert messages_in(code, counts, correction) == alone
    assert 0 < alone.count(None) < 60
