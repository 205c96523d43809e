import pytest

from rmcore import InputError
from rmcore.channel import Channel, Sampling, pieces


@pytest.mark.parametrize(
    "name, ends, beyond",
    [
        ("coverage", (0.01, 10**6), (0.009, 10**6 + 1)),
        ("read_length", (1, 10**6), (0, 10**6 + 1)),
        ("spread", (0, 5), (-0.1, 5.1)),
    ],
)
def test_each_argument_has_its_range(name, ends, beyond):
    for inside, outside in zip(ends, beyond, strict=True):
        assert getattr(Sampling(**{name: inside}), name) == inside
        with pytest.raises(InputError, match=name):
            Sampling(**{name: outside})


def test_arguments_are_kept_in_one_form():
    assert repr(Sampling(coverage=3).coverage) == repr(10 * Channel(0.3).substitutions) == "3.0"


def test_the_reads_are_as_many_as_cover_each_molecule_and_never_none(monkeypatch):
    molecules = ["A" * 10, "C" * 200]
    for linear, reads in (False, 20 * 210 // 50), (True, 20 + 20 * 200 // 50):
        assert len(list(Channel().reads(molecules, Sampling(20, 50, linear)))) == reads
    assert len(list(Channel().reads("ACGT", Sampling(0.01)))) == 1
    in_one_batch = list(Channel(0.1).reads(molecules, Sampling(20, 50)))
    monkeypatch.setattr(pieces, "_BATCH", 220)
    assert list(Channel(0.1).reads(molecules, Sampling(20, 50))) == in_one_batch


def test_a_linear_read_starts_wherever_it_fits():
    reads = Channel().reads("AACGT", Sampling(50, 3, linear=True))
    assert set(reads) == {"AAC", "ACG", "CGT"}
