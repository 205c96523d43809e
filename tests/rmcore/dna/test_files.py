import math
import random

import plain
import pytest
from scipy.stats import hypergeom
from shell import FIXTURES

from rmcore import InputError
from rmcore.channel import Channel, Sampling
from rmcore.codes import make_code
from rmcore.dna import Unrecoverable, decode_files, decode_reads, encode_bytes, encode_file
from rmcore.dna.layout import outer_code

DATA = random.Random(0).randbytes(3000)


@pytest.fixture(scope="module")
def records():
    return list(encode_bytes(DATA))


@pytest.mark.parametrize("data", [b"", b"\0", b"x", bytes(900), b"\xff" * 37])
@pytest.mark.parametrize("tolerance", [0, 0.05, 0.25])
def test_edge_files(data, tolerance):
    made = list(encode_bytes(data, tolerance=tolerance))
    assert decode_reads(made).data == data
    assert decode_reads(made[math.ceil(tolerance * len(made)) :]).data == data
    assert len({letters for _, letters in made}) == len(made)


@pytest.mark.parametrize(
    "name, q, l, distance",
    [("paper", 4, 2, 3), ("full", 4, 2, 1), ("systematic", 3, 2, 1), ("systematic", 4, 3, 1)],
)
def test_any_code_from_the_other_strand(name, q, l, distance):
    made = encode_bytes(DATA[:300], make_code(name, q, l, distance=distance), margin=1)
    assert decode_reads((a, plain.other_strand(b)) for a, b in made).data == DATA[:300]


@pytest.mark.parametrize("harm", ["lost", "another codeword", "noise"])
@pytest.mark.parametrize("where", ["start", "spread", "random"])
@pytest.mark.quick_cases(3)
def test_one_molecule_in_twenty_can_go(records, harm, where):
    rng, count, damaged = random.Random(1), math.ceil(len(records) / 20), list(records)
    places = {"start": range(count), "spread": range(0, len(records), 20)}
    for place in places.get(where) or rng.sample(range(len(records)), count):
        name = records[place][0]
        noise = "".join(rng.choices("ACGT", k=300))
        others = {"another codeword": (name, records[place - 1][1]), "noise": (name, noise)}
        damaged[place] = others.get(harm)
    rng.shuffle(damaged)
    assert decode_reads(filter(None, damaged)).data == DATA


@pytest.mark.parametrize("needed", [5, 300, 25_000, 250_000])
def test_the_parity_against_scipy(needed):
    blocks, data, parity = outer_code(needed, 0.05)
    total = blocks * (data + parity)
    assert blocks * data >= needed
    assert data + parity <= 255
    assert blocks * hypergeom.sf(parity // 2, total, math.ceil(total / 20), data + parity) < 1e-4


@pytest.mark.long
def test_too_much_damage_fails_and_leaves_nothing(records, tmp_path):
    shifted = [(name, records[n - (n % 3 == 0)][1]) for n, (name, _) in enumerate(records)]
    for damaged in (shifted, records[::2]):
        (tmp_path / "reads").write_text("".join(f">{a}\n{b}\n" for a, b in damaged))
        with pytest.raises(Unrecoverable, match="cannot be restored"):
            decode_files([tmp_path / "reads"], tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["reads"]


def test_one_file_for_each_molecule(tmp_path):
    sampling = Sampling(coverage=100, read_length=100, linear=True, both_strands=True)
    for seed, (name, letters) in enumerate(encode_bytes(DATA[:100])):
        reads = Channel(substitutions=0.01).reads(letters, sampling, seed)
        text = "".join(f"@read\n{read}\n+\n{'I' * len(read)}\n" for read in reads)
        (tmp_path / f"{name}_R1.fastq").write_text(text)
    assert decode_files(list(tmp_path.iterdir()), tmp_path / "out").data == DATA[:100]


@pytest.mark.parametrize(
    "old, new, fault",
    [
        ("rankmod1", "rankmod3", "version 3.*version 2"),
        ("rankmod1", "read", "no read carries"),
        (".k", ".k9", "names are damaged"),
        (".b", ".b99999999", "names are damaged"),
        ("systematic", "later", "code must be one of"),
    ],
)
def test_bad_names_are_refused(records, old, new, fault):
    with pytest.raises(InputError, match=fault):
        decode_reads((name.replace(old, new), letters) for name, letters in records)


def test_a_stray_read_is_skipped_and_a_second_file_is_refused(records):
    other = list(encode_bytes(DATA[:999]))
    assert decode_reads([("phiX", "ACGT"), other[0], *records]).unnamed_reads == 2
    with pytest.raises(InputError, match="more than one file"):
        decode_reads(other + records)
    assert decode_reads(other + records, file_id=other[0][0].split(".")[-2][1:]).data == DATA[:999]


def test_the_users_files_are_kept(tmp_path):
    (mine := tmp_path / "mine").write_bytes(b"mine")
    with pytest.raises(InputError, match="--force"):
        encode_file(__file__, mine)
    for _ in range(2):
        encode_file(mine, tmp_path / "dna.gz")
        decode_files([tmp_path / "dna.gz"], mine)
    assert mine.read_bytes() == b"mine"
    assert {path.name for path in tmp_path.iterdir()} == {"mine", "dna.gz"}


@pytest.mark.parametrize("stored", sorted(FIXTURES.glob("dna-v*/*")), ids=lambda path: path.name)
def test_stored_dna_opens_whole(stored, tmp_path):
    records = stored.read_text().split(">")[1:]
    for lost in records:  # the parity has to hold too
        (tmp_path / "dna").write_text("".join(f">{one}" for one in records if one != lost))
        assert decode_files([tmp_path / "dna"], tmp_path / "out").data == b"rank modulation\n"
