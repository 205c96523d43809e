"""Reading the column `order` of a Parquet file, such as a shard or the output of `check --file`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
import pyarrow as pa
from pyarrow import compute, parquet

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError
from rmcore.feasibility.verdicts import checked_rows
from rmcore.io.text import Source
from rmcore.orders.grams import Size
from rmcore.orders.models import Words
from rmcore.orders.parsing import index_size, parse_order

_BATCH_CELLS = 1 << 19  # grams; with their proofs, a few megabytes


def is_parquet(source: Source) -> bool:
    if source != "-" and os.path.isfile(source):
        with suppress(OSError), open(source, "rb") as file:
            return file.read(4) == b"PAR1"
    return False


class OrderTable:
    """Its rows stand for lines, and are numbered from 1."""

    def __init__(
        self, source: Source, q: int | None, l: int | None, forbid: Words, fold: bool
    ) -> None:
        self._name = os.fspath(source)
        self.notes: list[str] = []
        with self._reading():
            self._file = parquet.ParquetFile(self._name)
            if "order" not in self._file.schema_arrow.names:
                raise InputError("it has no column 'order'")
            first = next(self._file.iter_batches(1000), None)
            if first is None:
                raise InputError("it holds no order")
            if forbid or fold:
                self.size = parse_order(first["order"][0].as_py(), q, l, forbid=forbid, fold=fold)[
                    0
                ]
            else:
                self.size = self._size(first, q, l)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (pa.ArrowException, OSError, InputError, TypeError) as error:
            raise InputError(f"cannot read the orders in {self._name}: {error}") from None

    def _size(self, first: pa.RecordBatch, q: int | None, l: int | None) -> Size:
        """A potential has an entry for each word, and so shows `q`."""
        order = first["order"][0].as_py()
        if isinstance(order, str):
            return parse_order(order, q, l)[0]
        if q is None and "potential" in first.schema.names:
            words = compute.max(compute.list_value_length(first["potential"])).as_py()
            q = len(order) // words if words else None
        if q is not None and (l is not None or q == len(order)):
            return Size(q, l or 1)
        size = index_size(list(map(str, range(len(order)))), q, l)
        if size is None:
            raise InputError("its orders are gram indices; give -q and -l")
        return size

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        done = 0
        with self._reading():
            for batch in self._file.iter_batches(
                _BATCH_CELLS // self.size.grams, columns=["order"]
            ):
                orders = checked_rows(self.size, batch["order"].to_numpy(zero_copy_only=False))
                yield np.arange(done, done + len(orders)) + 1, orders
                done += len(orders)
