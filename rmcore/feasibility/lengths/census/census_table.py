"""The census as a file: how many orders of each block have each shortest length."""

from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError, check_format
from rmcore.io.arrow import flat_column

FORMAT = 1
FILE_NAME = "census.parquet"
SHIPPED = Path(__file__).parents[3] / "data" / FILE_NAME  # the one at (4,2)
COLUMNS = ("block", "shortest_length", "orders")
_VERSION_KEY = b"rankmod.census"


def to_bytes(table: pa.Table) -> bytes:
    """Sorted by length, neighbouring rows are alike, and so compress well."""
    block, length, orders = (np.asarray(table[name]) for name in COLUMNS)
    rising = np.lexsort((block, length))
    columns = [flat_column(column[rising]) for column in (block, length, orders)]
    stored = pa.table(columns, COLUMNS, metadata={_VERSION_KEY: str(FORMAT)})
    sink = pa.BufferOutputStream()
    pq.write_table(
        stored,
        sink,
        compression="zstd",
        compression_level=15,
        use_dictionary=["shortest_length", "orders"],
        column_encoding={"block": "DELTA_BINARY_PACKED"},
        write_page_checksum=True,
    )
    return bytes(sink.getvalue())


def from_bytes(data: bytes, name: str) -> dict[str, Array]:
    try:
        table = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True).read()
        version = int((table.schema.metadata or {})[_VERSION_KEY])
        check_format(f"the census {name}", version, FORMAT)
        return {column: np.asarray(table[column]) for column in COLUMNS}
    except InputError:
        raise
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise InputError(f"the census {name} is damaged ({error})") from None


@cache
def load_shipped() -> dict[str, Array]:
    try:
        return from_bytes(SHIPPED.read_bytes(), str(SHIPPED))
    except OSError as error:
        raise InputError(f"cannot read {SHIPPED}: {error.strerror}; reinstall rankmod") from None
