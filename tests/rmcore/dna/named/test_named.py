import numpy as np
import plain
import pytest

from rmcore import InputError
from rmcore.channel.bias import for_substitutions
from rmcore.codes import make_code
from rmcore.dna import decode_reads, encode_bytes
from rmcore.dna.named import molecules
from rmcore.dna.strings.decoding import candidate_messages

CODE = make_code("systematic", 4, 2)
AS_COUNTED = for_substitutions(CODE.shape, 0)
DATA = bytes(range(100))


@pytest.mark.parametrize("l", [2, 3])
def test_a_linear_molecule_has_every_gram_of_its_codeword(l):
    code = make_code("systematic", 4, l)
    letters = molecules.linear_molecule(code, 2024, margin=2)
    profile = plain.profile_of(code.shape, letters, circular=False)
    assert plain.is_profile(code.shape, code.codeword(2024).order, profile, margin=2)


@pytest.mark.parametrize("turn", [str, plain.other_strand])
def test_a_read_of_either_strand_offers_the_message(turn):
    read = turn(molecules.linear_molecule(CODE, 2024, margin=1))
    counts = molecules.candidate_counts(CODE.shape, [read], both_strands=True)
    assert 2024 in candidate_messages(CODE, counts, AS_COUNTED)


def test_counts_that_are_no_codeword_offer_nothing():
    assert list(candidate_messages(CODE, [np.zeros(16, int)], AS_COUNTED)) == []


def test_a_repetitive_file_gets_ordinary_molecules():
    letters = [one for _, one in encode_bytes(bytes(400))]
    assert len(set(letters)) == len(letters)


def test_a_molecule_under_another_name_fails_its_check():
    code = make_code("systematic", 3, 3, distance=3)  # it has several bits to spare
    records = list(encode_bytes(DATA, code, tolerance=0.2))
    (one, first), (other, second), *rest = records
    found = decode_reads([(one, second), (other, first), *rest])
    assert (found.data, found.unreadable) == (DATA, 2)


def test_a_number_past_the_last_molecule_is_counted_as_unused():
    records = list(encode_bytes(DATA))
    name, letters = records[0]
    found = decode_reads([*records, (name + "9999", letters)])
    assert (found.lost, found.unnamed_reads) == (0, 1)


def test_an_unknown_file_id_is_refused():
    with pytest.raises(InputError, match="no read names a file with the id"):
        decode_reads(encode_bytes(DATA), file_id="00000000")
