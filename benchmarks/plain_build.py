"""The main job as a plain script: `python benchmarks/plain_build.py OUT.parquet`.

It works in floats on one core, proves nothing, and needs no compiler.
"""

import sys
from itertools import chain, permutations

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from peers import Daqp, Glpk

from rmcore import Size

size = Size(3, 2)
orders = np.fromiter(chain.from_iterable(permutations(range(9))), np.uint8).reshape(-1, 9)
feasible = Daqp(size).are_feasible(orders)
lengths = np.zeros(len(orders), np.int64)
lengths[feasible] = list(map(Glpk(size).shortest_length, orders[feasible]))
order_column = pa.FixedSizeListArray.from_arrays(orders.ravel(), 9)
table = pa.table({"order": order_column, "feasible": feasible, "shortest_length": lengths})
pq.write_table(table, sys.argv[1])
print(feasible.sum())
