"""The table of verdicts that `build`, `sample` and `check --file` store, and its audit."""

import json
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from rmcore import audit
from rmcore.compiled.arrays import Array
from rmcore.feasibility.pending import Verdicts
from rmcore.io.arrow import flat_column, list_column, matrix
from rmcore.orders.grams import Size


def verdict_table(numbers: Array, orders: Array, verdicts: Verdicts, keep_all: bool) -> pa.Table:
    """A proof that passes int64 goes to `wide_proof`, as JSON."""
    narrow = np.ones(len(orders), np.bool_)
    narrow[list(verdicts.wide)] = False
    wide = pa.nulls(len(orders), pa.string())
    if verdicts.wide:
        proofs = {row: one.profile or one.potential for row, one in verdicts.wide.items()}
        wide = pa.array(
            json.dumps(proofs[row]) if row in proofs else None for row in range(len(wide))
        )
    columns = {
        "number": flat_column(numbers),
        "order": list_column(orders.astype(np.int16)),
        "feasible": flat_column(verdicts.feasible),
        "profile": list_column(verdicts.profiles, verdicts.feasible & narrow),
        "potential": list_column(verdicts.potentials, ~verdicts.feasible & narrow),
        "wide_proof": wide,
    }
    table = pa.Table.from_pydict(columns)
    return table if keep_all else table.filter(table["feasible"])


def audit_verdicts(size: Size, table: pa.Table, numbers: Array, orders: Array) -> Iterator[str]:
    """Check that the rows are these `numbers` and `orders`, and that every proof holds."""
    if table.num_rows != len(numbers):
        yield f"it has {table.num_rows} rows, and should have {len(numbers)}"
        return
    feasible = np.asarray(table["feasible"]).astype(np.bool_)
    profiles, has_profile = matrix(table["profile"], size.grams)
    potentials, has_potential = matrix(table["potential"], size.vertices)
    if table["wide_proof"].null_count < table.num_rows:
        profiles = profiles.astype(object)
        potentials = potentials.astype(object)
        for row, text in enumerate(table["wide_proof"].to_pylist()):
            if text is not None:
                (profiles if feasible[row] else potentials)[row] = list(map(int, json.loads(text)))
    stored_orders, _ = matrix(table["order"], len(size.ranked))
    profile_holds = audit.profiles_hold(size.q, orders, profiles, size.fold)
    potential_holds = audit.potentials_hold(size.q, orders, potentials, size.fold)
    faults = {
        "its number is out of sequence": np.asarray(table["number"]) != numbers,
        "its order does not belong here": (stored_orders != orders).any(axis=1),
        "it has a proof of the opposite verdict": np.where(feasible, has_potential, has_profile),
        "its profile does not hold": feasible & ~profile_holds,
        "its potential does not hold": ~feasible & ~potential_holds,
    }
    yield from audit.faulty_rows(faults)
