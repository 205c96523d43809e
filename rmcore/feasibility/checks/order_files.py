"""`check --file`: a verdict with its proof for each line of a file."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import BinaryIO

import numpy as np
import pyarrow as pa
from pyarrow import compute, csv, parquet

from rmcore.arguments import typed
from rmcore.errors import InputError, one_of
from rmcore.feasibility.checks.order_lines import OrderLines
from rmcore.feasibility.checks.order_tables import OrderTable, is_parquet
from rmcore.feasibility.planning import SOLVERS
from rmcore.feasibility.verdict_table import verdict_table
from rmcore.feasibility.verdicts import checked_rows, decide_many
from rmcore.io.columns import Choice
from rmcore.io.output import format_of, output, packed_output
from rmcore.io.text import Source, name_of, open_text
from rmcore.orders.grams import Size
from rmcore.orders.models import Words, label, model_notes
from rmcore.orders.parsing import parse_order


@dataclass(frozen=True)
class CheckedFile:
    """What `check_file` found.

    Attributes:
        q: The number of letters that the orders were read with.
        l: Their window.
        tested: The orders in the file.
        feasible: Those that some string has.
        notes: The lines that were taken for titles, and any doubt about how the file was read.
        forbid: The model's forbidden words.
        fold: Whether the model is folded.
    """

    q: int
    l: int
    tested: int
    feasible: int
    notes: tuple[str, ...] = field(default=(), compare=False)
    forbid: tuple[str, ...] = field(default=(), repr=False)
    fold: bool = field(default=False, repr=False)

    def __str__(self) -> str:
        size = label(self.q, self.l, self.forbid, self.fold)
        tally = f"{self.tested:,} orders tested at {size}, {self.feasible:,} feasible"
        return "\n".join([*self.notes, tally])


@typed
def check_file(
    source: Source,
    out: Source | BinaryIO | None = None,
    *,
    q: int | None = None,
    l: int | None = None,
    solver: str = "kernel",
    force: bool = False,
    column: Choice = None,
    forbid: Words = (),
    fold: bool = False,
) -> CheckedFile:
    """Decide a file that has one order a line, in bounded memory.

    Args:
        source: The file, or "-" for standard input. It may have a header, `#` comments and quotes.
            It may also be Parquet.
        out: Where the verdicts go: a .parquet file, a .csv file, or a stream that takes CSV. The
            columns are `line`, `order`, `feasible`, `profile`, `potential` and `wide_proof`.
        q: The number of letters. By default, that of the first order.
        l: The window. By default, that of the first order.
        solver: "kernel", or "highs" for the slow reference.
        force: Replace an output that holds other data.
        column: Where several could hold the orders, the name or the number, from 1, of the one to
            use.
        forbid: Words that no string may hold, as in `Model`.
        fold: Count each gram together with its mirror, as in `Model`.

    Returns:
        The number of orders, and of feasible ones.

    Raises:
        InputError: A line is no order of that size, or a file cannot be used. No file is written.
    """
    one_of("the solver", solver, SOLVERS)
    tested = feasible = 0
    if not (out is None or isinstance(out, str | os.PathLike) or hasattr(out, "write")):
        raise InputError(f"out must be a path or a binary stream, not {out!r:.60}")
    # The input is closed first, since that is when a cut in it shows, and no output may be left.
    with ExitStack() as stack, ExitStack() as reading:
        parse = partial(parse_order, q=q, l=l, forbid=forbid, fold=fold)
        lines: OrderLines | OrderTable
        if is_parquet(source):
            lines = OrderTable(source, parse, q, l, column)
        else:
            file = reading.enter_context(open_text(source))
            lines = OrderLines(file, name_of(source), parse, l, column)
        size = lines.size
        write = None if out is None else stack.enter_context(_writer(size, out, source, force))
        # Writing is the slow part, and Arrow does it without the GIL while the next batch is read.
        thread = stack.enter_context(ThreadPoolExecutor(1))
        written = thread.submit(lambda: None)
        for numbers, orders in lines:
            orders = checked_rows(size, orders)
            verdicts = decide_many(size, orders, solver, proofs=write is not None)
            tested += len(orders)
            feasible += int(verdicts.feasible.sum())
            if write and len(orders):
                table = verdict_table(numbers, orders, verdicts, keep_all=True)
                written.result()
                written = thread.submit(write, table.rename_columns({"number": "line"}))
        written.result()
    notes = *lines.notes, *model_notes(size)
    return CheckedFile(size.q, size.l, tested, feasible, notes, size.forbid, size.fold)


@contextmanager
def _writer(
    size: Size, out: Source | BinaryIO, source: Source, force: bool
) -> Iterator[Callable[[pa.Table], None]]:
    start_parquet = partial(parquet.ParquetWriter, write_statistics=["line", "feasible"])
    as_parquet = False
    with ExitStack() as stack:
        if isinstance(out, str | os.PathLike):
            as_parquet = format_of(out, (".parquet", ".csv")) == ".parquet"
            if as_parquet and not os.fspath(out).lower().endswith(".parquet"):
                raise InputError(f"cannot write {out}: Parquet is compressed already")
            out = stack.enter_context(
                (output if as_parquet else packed_output)(out, [source], force)
            )
        writer = None

        def write(table: pa.Table) -> None:
            nonlocal writer
            table = table if as_parquet else _as_text(size, table)
            if writer is None:
                start = start_parquet if as_parquet else csv.CSVWriter
                writer = stack.enter_context(start(out, table.schema))
            writer.write_table(table)
            pa.default_memory_pool().release_unused()  # Arrow would hold it for a while, and grow

        yield write


def _as_text(size: Size, table: pa.Table) -> pa.Table:
    """CSV has no lists: an order is spelt, and a proof is numbers with spaces between."""
    spelt = np.array([f"{size.spell(gram)}<" for gram in range(size.grams)], np.bytes_)
    grams = np.asarray(table["order"].combine_chunks().values).reshape(-1, len(size.ranked))
    letters = np.ascontiguousarray(spelt[grams].view(np.uint8)[:, :-1])
    buffers = [None, pa.py_buffer(letters)]
    orders = pa.Array.from_buffers(pa.binary(letters.shape[1]), len(letters), buffers)
    columns = {"order": orders.cast(pa.string())}
    for name in ("profile", "potential"):
        columns[name] = compute.binary_join(table[name].cast(pa.list_(pa.string())), " ")
    return pa.table({name: columns.get(name, table[name]) for name in table.column_names})
