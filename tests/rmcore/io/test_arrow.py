import numpy as np
import pyarrow as pa

from rmcore.io.arrow import flat_column, list_column, matrix


def test_flags_and_numbers_become_what_arrow_would_make():
    for values in (np.arange(11) % 3 == 0, np.arange(22)[::2], np.linspace(0, 1, 5)):
        assert flat_column(values).equals(pa.array(values))


def test_an_absent_row_is_null():
    rows = np.arange(6).reshape(3, 2)
    assert list_column(rows, np.array([True, False, True])).to_pylist() == [[0, 1], None, [4, 5]]


def test_only_whole_rows_of_the_right_width_are_read():
    rows, whole = matrix(pa.chunked_array([[[1, 2], None, [3]], [[4, None], [5, 6]]]), 2)
    assert whole.tolist() == [True, False, False, False, True]
    assert rows.tolist() == [[1, 2], [0, 0], [0, 0], [0, 0], [5, 6]]
