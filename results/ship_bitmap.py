"""Regenerate the full code's shipped bitmap from an enumeration of (4,2).

rankmod count -q 4 -l 2 --method enumerate --out RUN && python results/ship_bitmap.py RUN
"""

import sys
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from rmcore.codes.full import bitmap


def bitmap_of(run: Path) -> bytes:
    rows = pq.read_table(run / "shards").sort_by("start").to_pylist()
    parts = [np.unpackbits(np.frombuffer(r["bitmap"], np.uint8), count=r["tested"]) for r in rows]
    return np.packbits(np.concatenate(parts)).tobytes()


if __name__ == "__main__":
    bitmap.PATH.write_bytes(bitmap.pack(bitmap_of(Path(sys.argv[1]))))
