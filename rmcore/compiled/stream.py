"""The random stream. Stored runs depend on every bit of it.

docs/reference/formats.md specifies it.
"""

import hashlib
from typing import Any

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)
_LOW = np.uint64(0xFFFFFFFF)


def key(*labels: object) -> Array:
    """Two words that name a family of streams, such as `key("sample", seed)`."""
    digest = hashlib.sha256("/".join(map(str, labels)).encode()).digest()
    return np.frombuffer(digest[:16], "<u8").astype(np.uint64)


@inner
def _stir(z: Any) -> Any:
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    return z ^ (z >> np.uint64(27))


@inner
def _mix(z: Any) -> Any:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    z = _stir(z) * _SECOND
    return z ^ (z >> np.uint64(31))


@inner
def starts(family: Array, numbers: Any) -> Any:
    """The first states of a vector of streams."""
    return _mix(_mix(family[0] + numbers * _STEP) ^ family[1])


@inner
def start(family: Array, number: int) -> Any:
    """The first state of stream `number`."""
    return starts(family, np.uint64(number))


@inner
def word(state: Any) -> tuple[Any, Any]:
    """The next state and 64 random bits."""
    return state + _STEP, _mix(state + _STEP)


@inner
def absorb(state: Any, number: int) -> Any:
    """A state that depends on this one, and on a number."""
    return _mix(state + np.uint64(number + 1) * _STEP)


@inner
def word_tops(states: Any) -> tuple[Any, Any]:
    """For a vector of states, the next ones, and the top 24 bits of each `word` in twisted lanes.

    Those bits need only the high half of the last product, which takes 32-bit arithmetic.
    """
    z = _stir(states + _STEP)
    low, high = lanes.halves(z)
    carry = lanes.halves((z & _LOW) * (_SECOND & _LOW))[1]
    top_half = carry + low * (_SECOND >> np.uint64(32)) + high * (_SECOND & _LOW)
    return states + _STEP, top_half >> 8


@inner
def below(state: Any, bound: int) -> tuple[Any, Any]:
    """The next state and an exactly uniform integer below `bound` <= 2^32 (Lemire, 2019)."""
    span = np.uint64(bound)
    while True:
        state, drawn = word(state)
        product = (drawn >> np.uint64(32)) * span
        if product & _LOW >= span or product & _LOW >= np.uint64(1 << 32) % span:
            return state, np.int64(product >> np.uint64(32))


@compiled
def _shuffle(family: Array, first: int, orders: Array) -> None:
    for row in range(orders.shape[0]):
        state = start(family, first + row)
        orders[row, 0] = 0
        for item in range(1, orders.shape[1]):
            state, place = below(state, item + 1)
            orders[row, item] = orders[row, np.uint64(place)]
            orders[row, np.uint64(place)] = item


def random_orders(family: Array, first: int, count: int, items: int) -> Array:
    """Uniform permutations of `items` <= 65536 things, one from each stream from `first` on.

    It is the inside-out form of the Fisher-Yates shuffle.
    """
    orders = np.empty((count, items), np.uint16)
    _shuffle(family, first, orders)
    return orders
