import gzip
import struct

import pytest
import sequencer

from rmcore import InputError, Size
from rmcore.dna import profile_files
from rmcore.dna.reads.formats import read_records

FIRST_RECORD = 19  # where its fixed fields start, after the header and its length
LETTERS_AT = FIRST_RECORD + 16


def reads_in(tmp_path, data):
    (tmp_path / "reads.bam").write_bytes(data)
    return list(read_records(tmp_path / "reads.bam"))


def with_number(data, place, number):
    plain = bytearray(gzip.decompress(data))
    struct.pack_into("<I", plain, place, number)
    return gzip.compress(plain)


def test_a_reversed_read_comes_back_as_it_was_sequenced(tmp_path):
    assert reads_in(tmp_path, sequencer.bam([("a", "AACGT")], flags=4 | 16)) == [("a", "ACGTT", 1)]


@pytest.mark.parametrize("letters", [7, 8, 1000])
def test_a_record_too_short_for_its_letters_is_refused(tmp_path, letters):
    data = with_number(sequencer.bam([("a", "AACGTT")]), LETTERS_AT, letters)
    with pytest.raises(InputError, match="record 1, is damaged"):
        reads_in(tmp_path, data)


def test_a_record_of_an_absurd_length_is_refused_before_it_is_read(tmp_path):
    data = with_number(sequencer.bam([("a", "AACGTT")]), FIRST_RECORD - 4, 2**31)
    with pytest.raises(InputError, match="too long a record"):
        reads_in(tmp_path, data)


def test_a_record_that_is_cut_short_is_refused(tmp_path):
    data = gzip.decompress(sequencer.bam([("a", "AACGTT")]))
    with pytest.raises(InputError, match="cut short"):
        reads_in(tmp_path, gzip.compress(data[:-2]))


@pytest.mark.parametrize("flags", [0, 4 | 0x100, 4 | 0x800])
def test_an_aligned_or_copied_record_is_refused(tmp_path, flags):
    with pytest.raises(InputError, match="is aligned"):
        reads_in(tmp_path, sequencer.bam([("a", "ACG")], flags))


def test_a_file_that_is_cut_between_blocks_is_refused(tmp_path):
    data = gzip.decompress(sequencer.bam([("a", "AACGTT")]))
    assert len(reads_in(tmp_path, sequencer.bgzf(data, b""))) == 1
    with pytest.raises(InputError, match="cut short"):
        reads_in(tmp_path, sequencer.bgzf(data))


def test_a_read_past_the_limit_is_refused_before_it_is_unpacked(tmp_path):
    data = with_number(sequencer.bam([("a", "AC")]), LETTERS_AT, 100_000_000)
    with pytest.raises(InputError, match="limit of 20,000,000 letters"):
        reads_in(tmp_path, with_number(data, FIRST_RECORD - 4, 150_000_034))


@pytest.mark.parametrize(
    "options, note",
    [
        ({"flags": 4 | 0x200}, "1 records failed quality control"),
        ({"tags": b"mvBc\2\0\0\0dxRGZdx\0dxi\xff\xff\xff\xff"}, "parents of duplex reads"),
        ({"tags": b"dxc\xff"}, "parents of duplex reads"),
        ({"tags": b"RGZdxc\xff\0dxC\1"}, None),
    ],
)
def test_doubtful_records_are_noted(tmp_path, options, note):
    (tmp_path / "reads.bam").write_bytes(sequencer.bam([("a", "ACG")], **options))
    notes = profile_files(Size(4, 2), tmp_path / "reads.bam").notes
    assert [note in one for one in notes] == ([True] if note else [])
