import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from rmcore import InputError, audit
from rmcore.repository import load_repository, to_bytes


def test_the_papers_example_and_figures():
    repository = load_repository()
    assert len(repository) == 30240
    assert repository[60].profile == (1, 2, 5, 3, 6, 7, 4, 8, 9)
    assert repository.find("AA<AC<CA<GA<AG<CC<CG<GC<GG") == repository[60]
    assert repository.find([3, 6, 1, 2, 0, 4, 5, 7, 8]) is None
    assert repository.profiles.max() - 1 == 16  # c_3, for counts that start at 0
    with pytest.raises(InputError, match="missing"):
        repository.find([0, 1])


def test_the_shipped_copy_is_what_build_makes(built):
    shipped, fresh = load_repository(), load_repository(built)
    assert (shipped.orders == fresh.orders).all()
    assert (shipped.profiles == fresh.profiles).all()


def test_the_audit_finds_the_one_profile_that_is_not_least():
    repository = load_repository()
    profiles = repository.profiles.copy()
    profiles[123] += 1
    assert (~audit.are_least(repository.orders, profiles)).nonzero()[0].tolist() == [123]


def test_a_damaged_repository_is_refused(tmp_path):
    orders, profiles = load_repository().orders, load_repository().profiles
    wrong, repeated, file = profiles.copy(), [0, 0, *range(2, 30240)], tmp_path / "r.parquet"
    wrong[9, 1] += 1
    cases = {
        "30239 rows": to_bytes(orders[1:], profiles[1:]),
        "row 9 the profile": to_bytes(orders, wrong),
        "row 1 the order is repeated": to_bytes(orders[repeated], profiles[repeated]),
        "damaged": to_bytes(orders, profiles)[:-9],
    }
    for fault, data in cases.items():
        file.write_bytes(data)
        with pytest.raises(InputError, match=fault):
            load_repository(file)
    pq.write_table(pa.table({"a": [1]}, metadata={"rankmod.repository": "2"}), file)
    with pytest.raises(InputError, match=r"version 2.*version 1"):
        load_repository(file)
    with pytest.raises(InputError, match="cannot read"):
        load_repository(tmp_path / "absent")


@pytest.mark.parametrize("column", ["index", "length"])
def test_every_column_is_checked(tmp_path, column):
    repository, file = load_repository(), tmp_path / "r.parquet"
    table = pq.read_table(pa.BufferReader(to_bytes(repository.orders, repository.profiles)))
    values = table[column].to_pylist()
    values[5] += 1
    pq.write_table(table.set_column(table.column_names.index(column), column, [values]), file)
    with pytest.raises(InputError, match=f"row 5 the {column}"):
        load_repository(file)
