import numpy as np
import pytest

from rmcore.codes import make_code
from rmcore.dna.named import learning
from rmcore.dna.named.learning import Lesson

CODE = make_code("systematic", 3, 2)


def lessons_at(margin, count):
    words = (CODE.codeword(7 * at, shortest=True, margin=margin) for at in range(count))
    return [Lesson(7 * at, 10 * np.array(word.profile), 10) for at, word in enumerate(words)]


@pytest.mark.parametrize("margin", [1, 3])
def test_the_margin_is_found_and_the_worst_fifth_teach_nothing(monkeypatch, margin):
    lessons = lessons_at(margin, 45)
    lessons[::5] = [one._replace(counts=np.roll(one.counts, 1)) for one in lessons[::5]]
    monkeypatch.setattr(learning.bias, "learned", lambda *taught: taught)
    seen, true, reads = learning.learned_from(CODE, lessons)
    assert (seen.tolist(), reads.tolist()) == ((10 * true).tolist(), [10] * 36)
    assert learning.learned_from(CODE, lessons[:44]) is None
    monkeypatch.setattr(learning, "_TAUGHT_BY", 50)
    assert len(learning.learned_from(CODE, lessons * 2)[0]) == 36


def test_a_miss_is_in_shares_and_a_fit_ignores_scale_and_shift():
    seen, true = np.array([[1, 3], [0, 0], [1, 0]]), np.array([[4, 4], [1, 1], [9, 0]])
    assert learning._misses(seen, true).tolist() == [0.125, 0.5, 0]
    rising = np.array([[1, 2, 4]])
    fits = [learning._unexplained(rising, other) for other in (3 * rising + 5, -rising)]
    assert fits == pytest.approx([0, 2])
