from types import SimpleNamespace

import pytest
from dna import random_dna

from rmcore.channel import Channel, Sampling
from rmcore.codes import make_code
from rmcore.compiled import stream
from rmcore.dna import trials
from rmcore.dna.constructs.template import Template

CODE = make_code("systematic", 4, 2)
WORD = CODE.codeword(77, shortest=True)
TEMPLATE = Template(random_dna(40, 1), random_dna(40, 2))


def flags(trial, read_length=None):
    found = trial.outcome(Channel(), Sampling(9, read_length, linear=True), stream.key("trial"))
    assert found.pop("length") == WORD.length + 1
    return {name for name in found if found[name]}


@pytest.mark.parametrize("read_length", [None, 10**4])
def test_clean_reads_give_the_message(read_length):
    assert flags(trials.StringTrial(CODE, 77, WORD.profile, True, False), read_length) == set()
    assert flags(trials.ConstructTrial(CODE, 77, 1, TEMPLATE), read_length) == {"confirmed"}


def test_each_way_to_lose_a_message_has_its_column(monkeypatch):
    assert flags(trials.StringTrial(CODE, 78, WORD.profile, True, False)) == {"undetected"}
    trial = trials.ConstructTrial(CODE, 77, 1, TEMPLATE)
    assert flags(trial, read_length=2) == {"failed"}
    for confirmed, more in (False, set()), (True, {"confirmed_wrong"}):
        other = SimpleNamespace(message=78, confirmed=confirmed)
        monkeypatch.setattr(trials, "message_from", lambda *_, other=other: other)
        assert flags(trial) == {"undetected", *more}
    monkeypatch.setattr(trials.ScreenLimits, "of", lambda: trials.ScreenLimits(1, 0, 100))
    assert flags(trials.ConstructTrial(CODE, 77, 1, TEMPLATE)) == {"failed", "unmakeable"}
