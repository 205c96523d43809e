"""Shard files: Parquet that says which run and which units it holds, and is sealed by a hash."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TYPE_CHECKING, Any

from jobs.errors import DamagedShard
from jobs.folder import inputs
from jobs.folder.plan import FORMAT, Plan
from jobs.folder.store import Store

if TYPE_CHECKING:
    import pyarrow as pa

FOLDER = "shards"
FILE_BYTES = 4096  # the least that a file takes on disk
_SEAL = b"rankmod-sha256:"
_BLANK = b"0" * 64


def shard_name(shard: int) -> str:
    return f"{FOLDER}/{shard:08}.parquet"


def shard_number(name: str) -> int | None:
    return int(name[:8]) if re.fullmatch(r"[0-9]{8}\.parquet", name) else None


def present(store: Store, plan: Plan) -> list[int]:
    """The shards that have a file, sound or not."""
    total = plan.shards
    numbers = map(shard_number, store.names(FOLDER))
    return sorted(number for number in numbers if number is not None and number < total)


def _label(plan: Plan, shard: int) -> bytes:
    start, stop = plan.span(shard)
    label = {"format": FORMAT, "plan": plan.hash, "shard": shard, "start": start, "stop": stop}
    return json.dumps(label).encode()


def encode(plan: Plan, shard: int, table: "pa.Table") -> bytes:
    """The checksum covers every byte of the file, taken with its own 64 digits as zeros."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(sink, table.schema, compression="zstd", store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"shard": _label(plan, shard), "checksum": _SEAL + _BLANK})
    data = bytes(sink.getvalue())
    before, _, after = data.rpartition(_SEAL + _BLANK)
    return before + _SEAL + hashlib.sha256(data).hexdigest().encode() + after


def write(store: Store, plan: Plan, shard: int) -> None:
    """Compute a shard and store it."""
    table = plan.job.compute(*plan.span(shard))
    inputs.claim(store, plan.job)
    store.write(shard_name(shard), encode(plan, shard, table))


def fault(plan: Plan, shard: int, data: bytes | None) -> str | None:
    """Why these bytes are not the shard, if they are not."""
    if data is None:
        return "is missing"
    before, seal, after = data.rpartition(_SEAL)
    if not seal:
        return "is cut short, or is not a shard"
    if hashlib.sha256(before + seal + _BLANK + after[64:]).hexdigest().encode() != after[:64]:
        return "does not match its checksum"
    if data.rfind(_label(plan, shard)) < 0:
        return "belongs to another run, or to another place in this one"
    return None


def decode(data: bytes) -> "pa.Table":
    import pyarrow as pa
    import pyarrow.parquet as pq

    return pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)


def fetch(store: Store, numbers: Iterable[int]) -> Iterator[tuple[int, Any]]:
    """Each shard's number and bytes (None if missing), in order. Remote reads overlap."""

    def read(shard: int) -> tuple[int, bytes | None]:
        return shard, store.read(shard_name(shard))

    if not store.remote:
        yield from map(read, numbers)
        return
    waiting = iter(numbers)
    with ThreadPoolExecutor(16) as pool:
        while batch := list(islice(waiting, 16)):
            yield from pool.map(read, batch)


def tables(store: Store, plan: Plan, numbers: Iterable[int]) -> Iterator["pa.Table"]:
    for shard, data in fetch(store, numbers):
        if problem := fault(plan, shard, data):
            raise DamagedShard(f"shard {shard} {problem}")
        yield decode(data)
