"""Each of `verify`'s conditions on a row has a forgery that only it rejects."""

import pyarrow as pa
import pytest

import jobs
from jobs.inspections import inspection

PLAIN = jobs.Draw(3, 2, 1)
MODEL = jobs.Draw(3, 2, 1, forbid="AA")
SEARCH = jobs.Lengths(3, 2, "search", climbs=1)
ORDER = [0, 1, 3, 6, 2, 4, 5, 7, 8]
LEAST = [1, 2, 5, 3, 6, 7, 4, 8, 9]
SOUND = {
    PLAIN: {
        "number": 0,
        "order": ORDER,
        "profile": LEAST,
        "length": 45,
        "shortest_length": 36,
        "shortest_length_bound": 36,
        "proved_shortest": True,
    },
    MODEL: {
        "number": 0,
        "order": ORDER[1:],
        "profile": [0, 1, 4, 2, 5, 6, 3, 7, 8],
        "lowest": [0, 0, 3, 1, 4, 5, 2, 6, 7],
        "length": 36,
        "shortest_length": 28,
        "shortest_length_bound": 28,
        "proved_shortest": True,
    },
    SEARCH: {
        "climb": 0,
        "order": ORDER,
        "profile": LEAST,
        "potential": [0, 0, 0],
        "denominator": 1,
        "shortest_length_bound": 36,
    },
}
MISFIT = "its bound does not fit its length"


@pytest.mark.parametrize(
    "job, change, fault",
    [
        (PLAIN, {}, None),
        (PLAIN, {"shortest_length_bound": 35, "proved_shortest": False}, None),
        (PLAIN, {"number": 1}, "other draws"),
        (PLAIN, {"profile": [1, 2, 5, 3, 6, 8, 4, 7, 9]}, "its profile does not hold"),
        (PLAIN, {"length": 44}, "its length is not its profile's"),
        (PLAIN, {"shortest_length": 35, "shortest_length_bound": 35}, "two lengths disagree"),
        (PLAIN, {"shortest_length_bound": 35}, MISFIT),
        (PLAIN, {"proved_shortest": False}, MISFIT),
        (PLAIN, {"shortest_length_bound": 37, "proved_shortest": False}, MISFIT),
        (MODEL, {}, None),
        (MODEL, {"proved_shortest": False}, None),
        (MODEL, {"shortest_length_bound": 27, "proved_shortest": False}, None),
        (MODEL, {"shortest_length_bound": 27}, MISFIT),
        (MODEL, {"shortest_length_bound": 29}, MISFIT),
        (MODEL, {"lowest": [0, 0, 3, 1, 4, 6, 2, 5, 7]}, "its lowest profile does not hold"),
        (MODEL, {"lowest": [0, 0, 3, 1, 4, 5, 2, 6, 8]}, "two lengths disagree"),
        (SEARCH, {}, None),
        (SEARCH, {"climb": 1}, "other climbs"),
        (SEARCH, {"profile": [1, 2, 5, 3, 6, 7, 4, 9, 10]}, "its profile does not hold"),
        (SEARCH, {"shortest_length_bound": 37}, "does not prove its bound"),
    ],
)
def test_a_forged_row_has_one_fault(job, change, fault):
    table = pa.Table.from_pylist([SOUND[job] | change])
    found = list(inspection(job).rows(0, 1, table))
    assert [fault in line for line in found] == ([True] if fault else []), found


@pytest.mark.parametrize("job", [PLAIN, SEARCH], ids=["draw", "search"])
def test_an_order_must_be_one(job):
    table = pa.Table.from_pylist([SOUND[job] | {"order": [0] * 9}])
    assert "row 0: its order is no order" in inspection(job).rows(0, 1, table)
