import numpy as np
import pytest

from rmcore import InputError
from rmcore.dna import Pool
from rmcore.dna.pools import odds, synthesis


def work_with(checked, runs=0, gc=0, too_long=0):
    work = synthesis.make_work(Pool())
    work.words.serial[0] = 1 + checked
    work.broken[[synthesis.RUN, synthesis.GC, synthesis.LENGTH]] = runs, gc, too_long
    return work


def test_causes_are_shares_of_the_words_that_met_each_check_and_the_worst_leads():
    said = str(odds.refusal(Pool(), work_with(10, runs=2, too_long=30), "none"))
    assert said.endswith(
        "75% pass 300 letters (--max-length); 20% have a run longer than 5 (--max-run)"
    )
    assert "tried, 100% are outside 35 to 65% GC" in odds._causes(Pool(), work_with(1, gc=1))


def judged(expected):
    """With 7 words in 8 broken, and so many oligos expected to have no word."""
    found = odds.Odds(Pool(), unwritten=1024 + round(expected / (7 / 8) ** 64))
    for _ in range(3):
        found.add(work_with(8, runs=7), 4096, 3584)
    assert found.tried == 8192


@pytest.mark.parametrize(
    "expected, chance", [(0.09, None), (0.11, "10%"), (np.log(2), "50%"), (9.9, "99%")]
)
def test_a_risk_is_told_once(caplog, expected, chance):
    judged(expected)
    assert [f"about a {chance} chance" in one for one in caplog.messages] == [True] * bool(chance)


def test_a_hopeless_file_is_refused():
    with pytest.raises(InputError, match="about 10 oligos would have no word"):
        judged(10.1)
