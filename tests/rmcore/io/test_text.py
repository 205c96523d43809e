import bz2
import gzip
import lzma

import pytest
import sequencer

from rmcore import InputError
from rmcore.io.packing import zstd
from rmcore.io.text import CutShort, read_text

TEXT = "AC 1\nGT 2\n"
PACKERS = [gzip.compress, bz2.compress, lzma.compress, zstd.compress]
by_packer = pytest.mark.parametrize("pack", PACKERS, ids=["gz", "bz2", "xz", "zst"])


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "file").write_bytes(data)
        return read_text(tmp_path / "file", **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_give_the_same_text(read, encoding, ending):
    assert read(TEXT.replace("\n", ending).encode(encoding)) == TEXT


@by_packer
def test_compression_is_known_by_its_bytes(read, pack):
    assert read(pack(TEXT.encode())) == TEXT


@by_packer
def test_a_compressed_file_that_is_cut_is_refused(read, pack):
    with pytest.raises(CutShort):
        read(pack(TEXT.encode() * 50)[:-5])


def test_a_wrong_checksum_is_blamed_on_the_compression(read):
    data = gzip.compress(TEXT.encode())
    with pytest.raises(InputError, match="compression is damaged"):
        read(data[:-8] + bytes(4) + data[-4:])


def test_the_limit_is_exact(read):
    assert read(b"12345", limit=5) == "12345"
    with pytest.raises(InputError, match="limit of 5"):
        read(b"123456", limit=5)


def test_a_workbook_is_named_as_one(read):
    with pytest.raises(InputError, match="workbook"):
        read(b"PK\x03\x04 and so on")


@by_packer
@pytest.mark.parametrize("padding", [0, 4, 300_000])
def test_a_second_stream_is_read(read, pack, padding):
    assert read(pack(b"AC 1\n") + bytes(padding) + pack(b"GT 2\n") + bytes(padding)) == TEXT


@by_packer
@pytest.mark.parametrize("place", [0, 3, 14])
def test_a_damaged_second_stream_is_refused(read, pack, place):
    second = bytearray(pack(TEXT.encode() * 9))
    second[place] ^= 0x55 if pack is not gzip.compress or place != 3 else 4
    if pack is zstd.compress and place == 14:
        del second[-3:]  # it has no checksum by default
    with pytest.raises(InputError, match="damaged"):
        read(pack(TEXT.encode()) + second)


def test_zstd_with_a_long_window(read):
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 30})
    assert read(packer.compress(TEXT.encode()) + packer.flush()) == TEXT


def test_bgzf_needs_its_end_mark(read):
    assert read(sequencer.bgzf(b"AC 1\n", b"GT 2\n", b"")) == TEXT
    assert read(sequencer.bgzf(b"AC 1\n", b"") + gzip.compress(b"GT 2\n")) == TEXT
    with pytest.raises(CutShort):
        read(sequencer.bgzf(b"AC 1\n", b"", b"GT 2\n"))
