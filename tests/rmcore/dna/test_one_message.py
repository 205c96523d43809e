import json
from itertools import pairwise

import pytest
from dna import fasta

from rmcore import InputError
from rmcore.codes import make_code
from rmcore.dna import decode_message, encode_message, one_message, profile_files
from rmcore.dna.one_message import message_in_text

CODES = [
    make_code("systematic", 4, 2),
    make_code("systematic", 4, 2, fold=True),
    make_code("systematic", 5, 2),
]


def forms(size, counts):
    pairs = [(size.spell(gram), count) for gram, count in enumerate(counts)][::-1]
    yield json.dumps({"q": size.q, "l": size.l, "profile": counts})
    yield json.dumps(dict(pairs))
    yield str(dict(pairs))
    yield " < ".join(f"{gram}={count}" for gram, count in pairs)
    yield "\n".join(f"{gram.lower()}: {count + 0.25}" for gram, count in pairs)
    yield "kmer,count\n" + "\n".join(f"{gram},{count}" for gram, count in pairs)
    yield "".join(f">{count}\n{gram}\n" for gram, count in pairs)
    yield "\n".join(f"{count:e}" for count in counts)


@pytest.mark.parametrize("code", CODES, ids=repr)
def test_counts_in_any_form_and_what_profile_prints(tmp_path, code):
    written = encode_message(code, 99, shortest=True)
    counted = profile_files(code.shape, fasta(tmp_path / "s", [written.sequence]), circular=True)
    for text in str(counted), *forms(code.shape, list(counted.profile)):
        assert decode_message(code, text, counts=True) == 99, text


@pytest.mark.parametrize(
    "text, fault",
    [
        ('{"q": 4, "l": 3, "profile": [1]}', r"are at \(4,3\)"),
        ('{"fold": true, "profile": [1]}', "folded, and the code is not"),
        ("AA=1 aa=2", "the same gram"),
        ("1 2 x", "'x' is not a number"),
        ("@read\nACGT\n+\nIIII", "--reads"),
        (">a\nACGT\n>b\nACGT", "--reads"),
    ],
)
def test_counts_that_do_not_suit_the_code(text, fault):
    with pytest.raises(InputError, match=fault):
        decode_message(CODES[0], text, counts=True)


def test_a_string_that_is_only_near_a_codeword_gets_a_note(caplog):
    tight, other = make_code("tight", 3, 2), make_code("systematic", 3, 2)
    assert message_in_text(tight, encode_message(tight, 5).sequence, False) == (5, 0, [])
    near = 0
    for message in range(0, other.size, 100):
        word = encode_message(other, message, shortest=True)
        caplog.clear()
        try:
            found = decode_message(tight, word.sequence)
        except InputError:
            continue
        is_own = tight.codeword(found).order == word.codeword.order
        assert ("is no codeword" in caplog.text) != is_own
        near += not is_own
    assert near


def test_a_string_may_be_wrapped_but_two_are_refused():
    code = CODES[0]
    string = encode_message(code, 5, shortest=True).sequence
    for width in 5, 60:
        lines = [string[at : at + width] for at in range(0, len(string), width)]
        assert decode_message(code, "\n".join(lines)) == 5
    with pytest.raises(InputError, match="seems to hold 2 strings"):
        decode_message(code, f"{string}\n{string}")


def test_an_order_as_words_and_a_string_in_uneven_pieces():
    code = CODES[0]
    written = encode_message(code, 5, shortest=True)
    grams = list(map(code.shape.spell, written.codeword.order))
    for between in " ", "<", ",", "\n":
        assert message_in_text(code, between.join(grams), False) == (5, 0, [])
    for cuts in (5, 11), (5, 10):
        pieces = [written.sequence[start:stop] for start, stop in pairwise([0, *cuts, None])]
        assert decode_message(code, "\n".join([">name", *pieces])) == 5
        with pytest.raises(InputError, match="seems to hold 3 strings"):
            decode_message(code, "\n".join(pieces))
    for text in written.sequence, f">9\n{written.sequence}":
        assert decode_message(code, text) == 5
    with pytest.raises(InputError, match="has 2 FASTA records"):
        decode_message(code, ">1\nAA\n>2\nAC\n")


def test_the_note_counts_the_swaps():
    code = make_code("systematic", 4, 2, distance=5)
    order = code.codeword(5).order
    ranks = [order.index(gram) for gram in range(16)]
    for steps, words in (0, "only in its ties"), (1, "1 swap away"), (2, "2 swaps away"):
        counts = [steps + 0.5 * bool(steps) or 1 if rank == 0 else rank for rank in ranks]
        found = one_message._noted(code, 5, counts, "string")
        assert (found.swaps, words in found.notes[0]) == (steps, True)


def test_counts_past_the_floats_keep_their_last_digit():
    code = CODES[0]
    counts = [str(10**20 + count) for count in code.encode(5)]
    for text in " ".join(counts), json.dumps({"profile": counts}):
        assert message_in_text(code, text, True) == (5, 0, [])
