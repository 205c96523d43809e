import random

import numpy as np
import plain
import pytest
from dna import fasta, random_dna
from shell import FIXTURES

from rmcore import InputError
from rmcore.channel import Channel, Sampling, load_channel
from rmcore.channel.bias import for_matrix
from rmcore.codes import kendall_distance, make_code
from rmcore.dna import Unrecoverable, decode_construct, euler_string
from rmcore.dna.batches import Packed
from rmcore.dna.constructs import gathering
from rmcore.dna.constructs.confirming import confirmed_length
from rmcore.dna.constructs.cutting import Cutter, Kept
from rmcore.dna.constructs.reading import message_from
from rmcore.dna.constructs.spellings import strings_of
from rmcore.dna.constructs.template import Template
from rmcore.dna.constructs.words import Words
from rmcore.dna.constructs.writing import construct_for
from rmcore.dna.strings.limits import ScreenLimits

CODE = make_code("systematic", 4, 2, distance=3)
STRICT = make_code("systematic", 4, 3, fold=True)
BACKBONE = random_dna(2686, "backbone")
PLASMID = Template(BACKBONE[:400], BACKBONE[400:])
PRIMERS = Template(BACKBONE[:20], BACKBONE[100:120])
FLANKED = Template(BACKBONE[:150], BACKBONE[300:450])
ADAPTERS = "AATGTACTTCGTTCAGTTACGTATTGCT", "GCAATACGTAACTGAACGAAGT"
WHOLE = Sampling(100, None, linear=True, both_strands=True)
CUT_ONCE = Sampling(100, None, both_strands=True)
NANOPORE = load_channel("nanopore")


def parts_of(template, reads):
    cutter, packed = Cutter(template), Packed.of(reads)
    return cutter.parts(packed, cutter.chains(packed))


def written(template, code=CODE, message=2024, margin=1):
    word = code.codeword(message, shortest=True, margin=margin)
    return construct_for(code, message, word, template, ScreenLimits.of(gc="0-100"))


def decoded(template, reads, code=CODE):
    return message_from(code, template, [Packed.of(reads)])


@pytest.mark.parametrize("turn", [str, plain.other_strand])
@pytest.mark.parametrize(
    "template", [PLASMID, PRIMERS, Template("", BACKBONE), Template(BACKBONE, "ACG")]
)
def test_a_clean_read_is_cut_exactly_at_the_joins(template, turn):
    made = written(template)
    cut_open = made.letters[1500:] + made.letters[:1500]
    read = made.letters.join(ADAPTERS) if template is PRIMERS else cut_open
    assert list(parts_of(template, [turn(read)])) == [[Kept(made.string, True, True, True)]]


def test_errors_beside_a_join_leave_none_of_the_flank():
    made = written(PRIMERS)
    left = PRIMERS.left[:-2] + plain.other_strand(PRIMERS.left[-2]) + PRIMERS.left[-1]
    read = left + made.string + PRIMERS.right[:9] + PRIMERS.right[10:] + ADAPTERS[1]
    assert [part.letters for part in next(parts_of(PRIMERS, [read]))] == [made.string]


def test_a_read_that_starts_in_the_string_gives_both_parts_less_known_adapters():
    adapters = random_dna(28, 1), random_dna(22, 2)
    made, known = written(PLASMID), Template(PLASMID.left, PLASMID.right, adapters)
    read = (made.letters[450:] + made.letters[:450]).join(adapters)
    parts = [Kept(made.string[50:], False, True, True), Kept(made.string[:50], True, False, True)]
    assert list(parts_of(known, [read, BACKBONE[900:1050]])) == [parts]


@pytest.mark.parametrize("turn", [str, plain.other_strand])
def test_a_short_read_is_passed_over_only_well_inside_the_backbone(turn):
    made = written(PLASMID)
    inside, across = made.letters[200:350], made.letters[280:430]
    assert list(parts_of(PLASMID, [turn(inside)])) == []
    assert list(parts_of(PLASMID, [turn(across)])) == [[Kept(made.string[:30], has_start=True)]]


def test_a_read_with_no_join_is_kept_beside_an_adapter():
    adapter, string = random_dna(40, 1), random_dna(100, 2)
    known = Template(PLASMID.left, PLASMID.right, (adapter,))
    assert list(parts_of(known, [adapter + string])) == [[Kept(string)]]


def test_a_weak_likeness_to_a_primer_cuts_nothing():
    string = random_dna(60, 1) + PRIMERS.left[-12:] + random_dna(60, 2)
    assert next(parts_of(PRIMERS, [PRIMERS.around(string)]))[0].letters == string


@pytest.mark.parametrize(
    "template, sampling",
    [
        (PLASMID, CUT_ONCE),
        (PLASMID, Sampling(100, 150, both_strands=True)),
        (FLANKED, Sampling(200, 150, linear=True, both_strands=True)),
        (PRIMERS, WHOLE),
        (Template(), WHOLE),
    ],
)
@pytest.mark.parametrize("margin", [1, 4])
def test_a_message_comes_back_confirmed_past_strays(template, sampling, margin):
    reads = list(NANOPORE.reads(written(template, margin=margin).letters, sampling))
    strays = [random_dna(len(reads[0]), seed) for seed in range(len(reads) // 10)]
    found = decoded(template, reads + strays)
    assert (found.message, found.confirmed, found.notes) == (2024, True, ())
    assert found.coverage == pytest.approx(sampling.coverage, rel=0.55)
    assert found.reads_used <= len(reads) < found.reads
    assert found.error_rate == pytest.approx(0.02, rel=0.4)


def test_unknown_adapters_inside_the_string_are_trimmed():
    made = written(PLASMID, margin=4)
    reads = [read.join(ADAPTERS) for read in Channel().reads(made.letters, CUT_ONCE)]
    assert decoded(PLASMID, reads).counts == pytest.approx(made.message.codeword.profile, abs=0.15)


def test_empty_vectors_and_lost_pieces_are_left_out():
    made = written(PRIMERS)
    others = [PRIMERS.around(""), PRIMERS.around(made.string[:-40])]
    found = decoded(PRIMERS, [made.letters] * 30 + others * 20)
    assert (found.reads_used, found.counts) == (30, made.message.codeword.profile)


def test_batches_and_the_sample_change_no_count(monkeypatch):
    reads = list(Channel().reads(written(PLASMID).letters, Sampling(600, 100, both_strands=True)))
    expected = decoded(PLASMID, reads)
    monkeypatch.setattr(gathering, "_BATCH", 10_000)
    found = decoded(PLASMID, reads)
    assert (found.confirmed, found.reads_used) == (True, expected.reads_used)
    assert found.counts == pytest.approx(expected.counts, abs=0.02)


@pytest.mark.parametrize(
    "code", [make_code("paper", 3, 2), make_code("full", 4, 2, max_length=130)], ids=repr
)
def test_the_template_settles_the_strand(code):
    found = decoded(PRIMERS, [plain.other_strand(written(PRIMERS, code).letters)], code)
    assert (found.message, found.confirmed) == (2024, True)


def test_swaps_are_those_from_the_order_of_the_counts():
    swaps = []
    for seed in range(12):
        reads = Channel(0.03).reads(written(PRIMERS).letters, Sampling(10, None, True), seed)
        try:
            found = decoded(PRIMERS, reads)
        except Unrecoverable:
            continue
        order = CODE.codeword(found.message).order
        assert found.swaps == kendall_distance(order, sorted(order, key=found.counts.__getitem__))
        swaps.append(found.swaps)
    assert max(swaps) == 1


def test_the_words_never_choose_the_message():
    """Another tour has the message's counts, and none of its strings' words."""
    circle = euler_string(CODE.shape, CODE.codeword(2024, shortest=True).profile)
    found = decoded(PRIMERS, [PRIMERS.around(circle + circle[0])] * 50)
    assert (found.message, found.confirmed) == (2024, False)
    assert "not confirmed" in found.notes[0]


@pytest.mark.parametrize("code", [make_code("full", 3, 2), make_code("full", 4, 2)], ids=repr)
def test_no_neighbouring_message_is_confirmed(code):
    profile = code.codeword(700, shortest=True).profile
    for string in strings_of(code.shape, profile, 700, 62):
        words = Words([(read, 1) for read in Channel(0.02).reads(string, WHOLE)], 36)
        confirmed = [one for one in range(698, 703) if confirmed_length(code, one, words)]
        assert confirmed == [700]


def test_most_of_a_string_does_not_confirm_it():
    string = written(PRIMERS).string
    assert confirmed_length(CODE, 2024, Words([(string[:-20], 50)], 120)) is None


def test_the_substitutions_are_measured_and_undone():
    rng, made = random.Random(0), written(PRIMERS, margin=8)
    misread = {"A": "G", "T": "C"}
    strings = [
        "".join(misread.get(one, one) if rng.random() < 0.02 else one for one in made.string)
        for _ in range(400)
    ]
    truth = np.array(made.message.codeword.profile)
    raw = np.mean([plain.profile_of(CODE.shape, one, circular=False) for one in strings], axis=0)
    found = decoded(PRIMERS, map(PRIMERS.around, strings))
    assert np.abs(found.counts - truth).max() < np.abs(raw - truth).max() / 5


def test_a_matrix_of_substitutions_against_its_inverse():
    rng = np.random.default_rng(0)
    rates = rng.random((4, 4)) / 100 * (1 - np.identity(4))
    mixing = rates + np.diag(1 - rates.sum(axis=1))
    truth = rng.permutation(64) + 1
    seen = np.rint(10**6 * truth @ np.kron(mixing, np.kron(mixing, mixing))).astype(int)
    (found,) = for_matrix(3, rates)(seen[np.newaxis]).astype(float)
    assert found * truth.sum() / found.sum() == pytest.approx(truth, abs=0.01)


def spoilt_reads(way):
    flanked, primed = (written(one, STRICT).letters for one in (FLANKED, PRIMERS))
    short = Sampling(300, 150, linear=True, both_strands=True)
    other = Template(BACKBONE[1000:1150], BACKBONE[1300:1450])
    return {
        "few": lambda: (FLANKED, Channel(0.01).reads(flanked, Sampling(3, 150, True))),
        "half": lambda: (FLANKED, Channel().reads(flanked[:600], short)),
        "ends only": lambda: (FLANKED, [flanked[:300], flanked[-300:]] * 100),
        "short flanks": lambda: (PRIMERS, Channel().reads(primed, Sampling(300, 400, True))),
        "template": lambda: (other, Channel().reads(flanked, WHOLE)),
        "no template": lambda: (Template(), [written(PLASMID, STRICT).letters] * 50),
        "empty": lambda: (FLANKED, [FLANKED.around("")] * 50),
        "noise": lambda: (FLANKED, Channel(0.04, 0.03, 0.03).reads(flanked, WHOLE)),
        "code": lambda: (FLANKED, [FLANKED.around(random_dna(900))] * 200),
    }[way]()


@pytest.mark.parametrize(
    "way, cause",
    [
        ("few", "too few reads"),
        ("half", "Part of the string was never read: hardly any read reaches its end"),
        ("ends only", "Part of the string was never read"),
        ("short flanks", "read much less than the rest"),
        ("template", "another template"),
        ("no template", "give the rest with --template"),
        ("empty", "vector is empty"),
        ("noise", "too much noise"),
        ("code", "another code"),
    ],
)
def test_a_failure_names_its_cause(way, cause):
    try:
        found = decoded(*spoilt_reads(way), STRICT)
        assert (found.message != 2024, found.confirmed) == (True, False)
        said = found.notes[0]
    except Unrecoverable as error:
        said = str(error)
    assert cause in said


def test_no_reads_and_no_dna(tmp_path):
    with pytest.raises(InputError, match="no reads"):
        decode_construct(CODE, fasta(tmp_path / "reads.fa", []))
    with pytest.raises(InputError, match="needs q = 3 or 4"):
        decode_construct(make_code("systematic", 5, 2), tmp_path / "reads.fa")


def test_the_stored_construct_opens():
    code, folder = make_code("systematic", 4, 2), FIXTURES / "construct-v1"
    found = decode_construct(code, folder / "construct.fa", template=folder / "template.fa")
    assert (found.message, found.confirmed) == (2024, True)


@pytest.mark.long
@pytest.mark.parametrize("fold, channel", [(True, "nanopore-noisy"), (False, "nanopore")])
def test_tight_constructs_come_back_from_nanopore_reads(fold, channel):
    code = make_code("tight", 4, 3, fold=fold)
    for message in range(8):
        letters = written(PRIMERS, code, message).letters.join(ADAPTERS)
        found = decoded(PRIMERS, load_channel(channel).reads(letters, WHOLE, message), code)
        assert (found.message, found.confirmed) == (message, True)


def test_a_sheet_s_copies_weigh_as_its_rows_repeated_do():
    reads = list(Channel(0.01).reads(written(PLASMID).letters, Sampling(20, 150, False, True)))
    copies = [1 + number % 3 for number in range(len(reads))]
    repeated = [read for read, times in zip(reads, copies, strict=True) for _ in range(times)]
    assert message_from(CODE, PLASMID, [Packed.of(reads, copies)]) == decoded(PLASMID, repeated)
