import gzip

import pytest

from rmcore import InputError
from rmcore.io.output import format_of, output, packed_output


def write(path, data, inputs=(), force=False):
    with output(path, inputs, force) as file:
        file.write(data)


def test_a_failure_leaves_no_file(tmp_path):
    with pytest.raises(KeyError), output(tmp_path / "out", [], False) as file:
        file.write(b"half")
        raise KeyError
    assert list(tmp_path.iterdir()) == []


def test_other_data_are_replaced_only_by_force(tmp_path):
    write(tmp_path / "out", b"old")
    write(tmp_path / "out", b"old")
    with pytest.raises(InputError, match="--force"):
        write(tmp_path / "out", b"new")
    assert (tmp_path / "out").read_bytes() == b"old"
    write(tmp_path / "out", b"new", force=True)
    assert (tmp_path / "out").read_bytes() == b"new"


def test_an_input_is_never_replaced_under_any_name(tmp_path):
    (tmp_path / "in").write_bytes(b"kept")
    (tmp_path / "link").symlink_to("in")
    with pytest.raises(InputError, match="also an input"):
        write(tmp_path / "link", b"", [tmp_path / "in"], force=True)


def test_a_name_chooses_the_compression(tmp_path):
    with packed_output(tmp_path / "out.csv.GZ", [], False) as file:
        file.write(b"rows")
    assert gzip.decompress((tmp_path / "out.csv.GZ").read_bytes()) == b"rows"


def test_a_name_that_promises_another_format_is_refused():
    assert format_of("out.CSV.gz", [".csv"]) == ".csv"
    with pytest.raises(InputError, match=r"as \.xlsx"):
        format_of("out.xlsx", [".csv"])
