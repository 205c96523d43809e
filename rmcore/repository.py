"""The repository: every feasible order at (3,2), with its least profile."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import overload

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rmcore import audit
from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.errors import InputError, check_format, whole
from rmcore.io.arrow import flat_column, list_column, matrix
from rmcore.orders.grams import Order, Profile, Size
from rmcore.orders.parsing import parse_order

__all__ = ["Entry", "Repository", "load_repository"]

FORMAT = 1
FILE_NAME = "repository.parquet"
SIZE = Size(3, 2)
PAPER_COUNT = 30240  # f(3,2): only for telling that a file is incomplete
_VERSION_KEY = b"rankmod.repository"


@dataclass(frozen=True)
class Entry:
    """A row of the repository.

    Attributes:
        index: Its number, from 0.
        order: The gram indices, from least to most frequent.
        profile: The paper's matrix, row by row: the shortest profile that uses every gram.
    """

    index: int
    order: Order
    profile: Profile

    @property
    def length(self) -> int:
        """The letters in a string with this profile."""
        return sum(self.profile)


@dataclass(frozen=True, eq=False)
class Repository:
    """Every feasible order at (3,2), in lexicographic order. `repository[i]` is an `Entry`.

    Attributes:
        orders: A matrix with one order a row.
        profiles: A matrix with each order's shortest profile that uses every gram.
    """

    orders: Array
    profiles: Array

    def __repr__(self) -> str:
        return f"<repository of {len(self):,} feasible orders at (3,2)>"

    def __len__(self) -> int:
        return len(self.orders)

    @overload
    def __getitem__(self, index: int) -> Entry: ...

    @overload
    def __getitem__(self, index: slice) -> list[Entry]: ...

    def __getitem__(self, index: int | slice) -> Entry | list[Entry]:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        row = range(len(self))[whole("the index", index, None)]
        return Entry(row, tuple(self.orders[row].tolist()), tuple(self.profiles[row].tolist()))

    def __contains__(self, item: Entry | Iterable[int] | str) -> bool:
        """An entry, or an order as `find` takes it."""
        if isinstance(item, Entry):
            return self.find(item.order) == item
        return self.find(item) is not None

    @cached_property
    def indices(self) -> dict[Order, int]:
        """The row of each order."""
        return {tuple(order): index for index, order in enumerate(self.orders.tolist())}

    def find(self, order: Iterable[int] | str) -> Entry | None:
        """The entry of an order, given as gram indices or as text. None if it is infeasible."""
        if isinstance(order, str):
            _, order = parse_order(order, SIZE.q, SIZE.l)
        row = self.indices.get(SIZE.checked_order(order))
        return None if row is None else self[row]


@typed
def load_repository(path: str | os.PathLike[str] | None = None) -> Repository:
    """Load a repository, and check every row.

    Args:
        path: A repository file or a `build` run. By default, the copy that comes with rankmod.

    Returns:
        Its 30,240 rows.

    Raises:
        InputError: The file is missing, damaged or incomplete.

    Example:
        >>> load_repository()[60].profile
        (1, 2, 5, 3, 6, 7, 4, 8, 9)
    """
    if path is None:
        return _shipped()
    file = Path(path, FILE_NAME) if Path(path).is_dir() else Path(path)
    try:
        return from_bytes(file.read_bytes(), str(file))
    except OSError as error:
        raise InputError(f"cannot read the repository {file}: {error.strerror}") from None


@cache
def _shipped() -> Repository:
    return load_repository(Path(__file__).parent / "data")


def to_bytes(orders: Array, profiles: Array) -> bytes:
    columns = {
        "index": flat_column(np.arange(len(orders), dtype=np.int32)),
        "order": list_column(orders.astype(np.int16)),
        "profile": list_column(profiles),
        "length": flat_column(profiles.sum(axis=1)),
    }
    table = pa.Table.from_pydict(columns, metadata={_VERSION_KEY: str(FORMAT)})
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", write_page_checksum=True)
    return bytes(sink.getvalue())


def from_bytes(data: bytes, name: str) -> Repository:
    def refusal(fault: str) -> InputError:
        return InputError(f"the repository {name} {fault}. `rankmod build` makes a sound one.")

    try:
        table = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True).read()
        version = int((table.schema.metadata or {}).get(_VERSION_KEY, FORMAT))
        check_format(f"the repository {name}", version, FORMAT)
        orders, profiles = (matrix(table[column], 9)[0] for column in ("order", "profile"))
        indices = np.asarray(table["index"])
        lengths = np.asarray(table["length"])
    except InputError:
        raise
    except (pa.ArrowException, OSError, KeyError, ValueError, AttributeError) as error:
        raise refusal(f"is damaged, or is not a repository ({error})") from None
    if len(orders) != PAPER_COUNT:
        raise refusal(f"has {len(orders)} rows, and a complete one has {PAPER_COUNT}")
    checks = {
        "order is not a permutation": audit.are_orders(orders, SIZE.ranked),
        "order is repeated or misplaced": np.diff(orders @ 9 ** np.arange(9)[::-1], prepend=0) > 0,
        "profile does not prove its order": audit.profiles_hold(3, orders % 9, profiles),
        "index is wrong": indices == np.arange(len(orders)),
        "length is wrong": lengths == profiles.sum(axis=1),
    }
    for fault, good in checks.items():
        if not good.all():
            raise refusal(f"is damaged: in row {good.argmin()} the {fault}")
    orders.flags.writeable = profiles.flags.writeable = False
    return Repository(orders, profiles)
