"""Reading the orders in a Parquet file, such as a shard or the output of `check --file`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
import pyarrow as pa
from pyarrow import compute, parquet

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError
from rmcore.feasibility.checks.order_lines import Parse
from rmcore.feasibility.order_frames import order_column
from rmcore.feasibility.verdicts import checked_rows
from rmcore.io.columns import Choice
from rmcore.io.text import Source
from rmcore.orders.grams import Size

_BATCH_CELLS = 1 << 19  # grams; with their proofs, a few megabytes


def is_parquet(source: Source) -> bool:
    if source != "-" and os.path.isfile(source):
        with suppress(OSError), open(source, "rb") as file:
            return file.read(4) == b"PAR1"
    return False


class OrderTable:
    """Its rows stand for lines, and are numbered from 1."""

    def __init__(
        self, source: Source, parse: Parse, q: int | None, l: int | None, column: Choice
    ) -> None:
        self._name = os.fspath(source)
        with self._reading():
            self._file = parquet.ParquetFile(self._name)
            schema = self._file.schema_arrow
            self._column = order_column(schema, column)
            used = f"{self._name}: took the orders from the column {self._column!r}."
            self.notes = [used] if len(schema) > 1 else []
            first = next(self._file.iter_batches(1000), None)
            if first is None:
                raise InputError("it holds no order")
            self.size = self._size(first, parse, q, l)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (pa.ArrowException, OSError, InputError, TypeError) as error:
            raise InputError(f"cannot read the orders in {self._name}: {error}") from None

    def _size(self, first: pa.RecordBatch, parse: Parse, q: int | None, l: int | None) -> Size:
        """A potential has an entry for each word, and so shows `q` at a plain size."""
        order = first[self._column][0].as_py()
        if (
            q is None
            and l is None
            and not isinstance(order, str)
            and "potential" in first.schema.names
        ):
            words = compute.max(compute.list_value_length(first["potential"])).as_py()
            if words and len(order) % words == 0:
                return parse(order, q=len(order) // words)[0]
        return parse(order)[0]

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        done = 0
        with self._reading():
            for batch in self._file.iter_batches(
                _BATCH_CELLS // self.size.grams, columns=[self._column]
            ):
                orders = checked_rows(self.size, batch[self._column].to_numpy(zero_copy_only=False))
                yield np.arange(done, done + len(orders)) + 1, orders
                done += len(orders)
