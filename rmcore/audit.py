"""Rechecks for `verify`, in plain NumPy. They share no code with the kernel or the stream."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice, permutations

import numpy as np

from rmcore.compiled.arrays import Array


def _widened(values: Array) -> Array:
    """Python integers, if a sum of these could overflow."""
    fits = values.size == 0 or max(int(values.max()), -int(values.min())) < 2**48
    return values if fits else values.astype(object)


def faulty_rows(faults: Mapping[str, Array]) -> Iterator[str]:
    """A line for each row that is flagged, from each fault's wording and its flags."""
    for fault, flags in faults.items():
        yield from (f"row {row}: {fault}" for row in np.flatnonzero(flags))


def are_orders(orders: Array, ranked: Sequence[int]) -> Array:
    return np.asarray((np.sort(orders, axis=1) == np.array(ranked)).all(axis=1))


def _mirrored(words: int) -> Array:
    """Each word of DNA's reverse complement, by index."""
    length = (words.bit_length() - 1) // 2
    return (words - 1 - np.arange(words)).reshape((4,) * length).T.ravel()


def profiles_hold(
    q: int, orders: Array, profiles: Array, fold: bool = False, least: int = 1
) -> Array:
    """For each row, whether the counts rise along the order from `least` or more, and are a
    string's.

    A gram that the order does not list, itself or by its mirror, must be absent.
    """
    profiles = _widened(profiles)
    grams = profiles.shape[1]
    counts = np.take_along_axis(profiles, orders, axis=1)
    starts = profiles.reshape(-1, grams // q, q).sum(axis=2)
    ends = profiles.reshape(-1, q, grams // q).sum(axis=1)
    holds = (counts[:, 0] >= least) & (counts[:, 1:] > counts[:, :-1]).all(axis=1)
    expected = np.zeros_like(profiles)
    np.put_along_axis(expected, orders, counts, axis=1)
    if fold:
        np.put_along_axis(expected, _mirrored(grams)[orders], counts, axis=1)
        for sums in (profiles, starts):
            own_mirror = _mirrored(sums.shape[1]) == np.arange(sums.shape[1])
            holds &= (sums[:, own_mirror] % 2 == 0).all(axis=1)
    return np.asarray(holds & (starts == ends).all(axis=1) & (profiles == expected).all(axis=1))


def _weights(q: int, orders: Array, potentials: Array, fold: bool) -> Array:
    """Along each order. Folded, a gram's weight includes its mirror's, if that is another gram."""
    words = potentials.shape[1]

    def own(grams: Array) -> Array:
        starts = np.take_along_axis(potentials, grams // q, axis=1)
        return np.asarray(starts - np.take_along_axis(potentials, grams % words, axis=1))

    if not fold:
        return own(orders)
    others = _mirrored(q * words)[orders]
    return np.asarray(own(orders) + own(others) * (others != orders))


def potentials_hold(q: int, orders: Array, potentials: Array, fold: bool = False) -> Array:
    """For each row, whether the running sum from the top is never positive, and is not always 0."""
    sums = _weights(q, orders, _widened(potentials), fold)[:, ::-1].cumsum(axis=1)
    return np.asarray((sums <= 0).all(axis=1) & (sums < 0).any(axis=1))


def listed_orders(grams: int, start: int, stop: int) -> Array:
    return np.array(list(islice(permutations(range(grams)), start, stop)))


def sampled_orders(grams: int, seed: int, numbers: Array) -> Array:
    """The samples with these numbers, from the specification in docs/reference/formats.md."""

    def mix(z: Array) -> Array:
        z = (z ^ z >> 30) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ z >> 27) * np.uint64(0x94D049BB133111EB)
        return np.asarray(z ^ z >> 31)

    step = np.uint64(0x9E3779B97F4A7C15)
    first, second = np.frombuffer(hashlib.sha256(b"sample/%d" % seed).digest()[:16], "<u8")
    states = mix(mix(first + numbers.astype(np.uint64) * step) ^ second)
    orders = np.zeros((len(numbers), grams), np.int64)
    for item in range(1, grams):
        waiting = np.arange(len(numbers))
        while len(waiting):
            states[waiting] += step
            products = (mix(states[waiting]) >> 32) * (item + 1)
            fair = products % 2**32 >= 2**32 % (item + 1)
            rows = waiting[fair]
            places = products[fair] >> 32
            orders[rows, item] = orders[rows, places]
            orders[rows, places] = item
            waiting = waiting[~fair]
    return orders


def are_least(orders: Array, profiles: Array) -> Array:
    """For each (3,2) row, whether its profile is the one shortest, by trying every rival.

    A rival is any balanced choice of the six counts off the diagonal, with each loop as low as
    its place in the order allows.
    """
    edges = np.array([1, 2, 3, 5, 6, 7])
    longest = min(int(profiles.sum(axis=1).max(initial=0)), 120)  # longer rows fail outright
    half = longest // 2 + 1
    ac, ca, cg, ga = np.ogrid[1:half, 1:half, 1:half, 1:half]
    rivals = np.stack(np.broadcast_arrays(ac, ga - ac + ca, ca, cg, ga, cg - ac + ca), axis=-1)
    rivals = rivals[(rivals.min(axis=-1) > 0) & (rivals.sum(axis=-1) <= longest - 6)]
    rival_kinds = edges[np.argsort(rivals, axis=1)] @ 9 ** np.arange(6)
    rivals.sort(axis=1)
    off_diagonal = np.isin(orders, edges)
    kinds = orders[off_diagonal].reshape(-1, 6) @ 9 ** np.arange(6)
    counts = np.take_along_axis(profiles, orders, axis=1)
    least = np.zeros(len(orders), np.bool_)
    for kind in np.unique(kinds):
        choices = rivals[rival_kinds == kind]
        rows = np.flatnonzero(kinds == kind)
        for places in map(list, combinations(range(9), 6)):
            filled = np.zeros((10, len(choices)), np.int64)  # row 0 is the floor
            filled[1:][places] = choices.T
            for place in sorted(set(range(9)) - set(places)):
                filled[place + 1] = filled[place] + 1
            fitting = filled[1:, (filled[1:] > filled[:-1]).all(axis=0)]
            same = rows[off_diagonal[rows][:, places].all(axis=1)]
            if fitting.size:
                least[same] = (counts[same] == fitting.min(axis=1)).all(axis=1)
    return least


def length_bounds(
    q: int, orders: Array, potentials: Array, denominators: Array, fold: bool
) -> Array:
    """For each row, the length that its potential over its denominator proves; or 0.

    Raising the counts from some place up costs their letters. Take off their weights, whose total
    over a string is 0. If no such cost is then negative, a string pays each at least once, but the
    lowest.
    """
    letters = np.ones(orders.shape, object)
    if fold:
        letters += _mirrored(q * potentials.shape[1])[orders] != orders
    steps = letters * denominators[:, None] - _weights(q, orders, potentials.astype(object), fold)
    costs = steps[:, ::-1].cumsum(axis=1)
    holds = (costs >= 0).all(axis=1) & (denominators > 0)
    units = np.maximum(denominators, 1).astype(object) * (2 if fold else 1)
    return np.where(holds, -(-costs[:, :-1].sum(axis=1) // units), 0)
