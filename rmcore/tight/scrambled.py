"""The tight code's tries. A try is a number, whose scrambled digits pick each step's choice.

It fails if a digit is past its step's choices, or if a search finds no way to do the last steps.
Scrambling makes two passes, from the highest digit down and then up. Each adds to a digit a
pseudo-random number that depends on the digits that the pass has met.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.orders.grams import Order, Size
from rmcore.orders.models import stream_name
from rmcore.tight.walk import (
    TightWalk,
    choice,
    list_choices,
    make_walk,
    order_of,
    restart,
    search,
    take,
)

_NODES = 4096  # of one search


class TryNumber(NamedTuple):
    """A try's number. Its arrays are by step, and step 0 has the lowest digit."""

    family: Array
    radices: Array  # 1 for a step that is forced or searched
    first_searched: int
    digits: Array
    halfway: Array  # the digits after the pass down
    states: Array  # uint64: that pass's state after each digit; the last is its first
    no_ways: Array


@inner
def _offset(state: Any, radix: int) -> int:
    return int(np.int64((state >> np.uint64(32)) * np.uint64(radix) >> np.uint64(32)))


@inner
def _shifted(digit: int, offset: int, radix: int) -> int:
    return digit + offset - radix * (digit + offset >= radix)


@inner
def _pass_down(counter: TryNumber, highest: int) -> None:
    for at in range(highest, -1, -1):
        state, radix = counter.states[at + 1], counter.radices[at]
        counter.halfway[at] = _shifted(counter.digits[at], _offset(state, radix), radix)
        counter.states[at] = stream.absorb(state, counter.digits[at])


@inner
def _advance(counter: TryNumber) -> None:
    at = 0
    while counter.digits[at] + 1 == counter.radices[at] and at + 1 < len(counter.digits):
        counter.digits[at] = 0
        at += 1
    counter.digits[at] = _shifted(counter.digits[at], 1, counter.radices[at])
    _pass_down(counter, at)


@inner
def _passes(walk: TightWalk, counter: TryNumber) -> bool:
    """The pass up goes along with the walk, since most tries fail early."""
    restart(walk)
    state = counter.family[1]
    for at in range(len(walk.steps) + 1):
        first = counter.first_searched
        if at == first and search(walk, at, walk.first_loop, 1, _NODES, counter.no_ways) < 1:
            return False
        if at == len(walk.steps) or first <= at < walk.first_loop:
            continue
        radix = counter.radices[at]
        digit = _shifted(counter.halfway[at], _offset(state, radix), radix)
        state = stream.absorb(state, counter.halfway[at])
        if digit >= list_choices(walk, at):
            return False
        take(walk, at, choice(walk, at, digit))
    return True


@compiled
def _first_to_pass(walk: TightWalk, counter: TryNumber, tries: int) -> int:
    """Return how many fail before it. Its counts stay in `walk`."""
    counter.states[len(counter.digits)] = counter.family[0]
    _pass_down(counter, len(counter.digits) - 1)
    for failed in range(tries):
        has_passed = _passes(walk, counter)
        _advance(counter)
        if has_passed:
            return failed
    return tries


@compiled
def _unscramble(walk: TightWalk, counter: TryNumber, counts: Array) -> bool:
    """Find the digits that lead to these counts, by step, if any can."""
    restart(walk)
    state = counter.family[1]
    for at in range(len(counts)):
        total, radix = list_choices(walk, at), counter.radices[at]
        digit = 0
        while digit < total and choice(walk, at, digit) != counts[at]:
            digit += 1
        is_searched = counter.first_searched <= at < walk.first_loop
        if digit == total or (digit >= radix and not is_searched):
            return False
        take(walk, at, counts[at])
        counter.halfway[at] = (digit - _offset(state, radix)) % radix
        state = state if is_searched else stream.absorb(state, counter.halfway[at])
    state = counter.family[0]
    for at in range(len(counts) - 1, -1, -1):
        radix = counter.radices[at]
        counter.digits[at] = (counter.halfway[at] - _offset(state, radix)) % radix
        state = stream.absorb(state, counter.digits[at])
    return True


class Tries:
    """Those of one model, with so many steps searched. Each call has arrays of its own."""

    def __init__(self, size: Size, medians: Array, searched: int) -> None:
        self._size = size
        first_loop = make_walk(size).first_loop
        self._first_searched = max(0, first_loop - searched)
        self._radices = medians.copy()
        self._radices[self._first_searched : first_loop] = 1
        self._family = stream.key("tight", stream_name(size))
        self.count = math.prod(self._radices.tolist())

    def _counter(self, number: int = 0) -> TryNumber:
        digits = np.zeros_like(self._radices)
        for at, radix in enumerate(self._radices.tolist()):
            number, digits[at] = divmod(number, radix)
        return TryNumber(
            family=self._family,
            radices=self._radices,
            first_searched=self._first_searched,
            digits=digits,
            halfway=np.zeros_like(digits),
            states=np.zeros(len(digits) + 1, np.uint64),
            no_ways=np.zeros((0, 0), np.int64),
        )

    def passing(self, start: int, stop: int) -> Iterator[tuple[int, Order]]:
        """The number and the order of each try in this range that passes."""
        walk, counter = make_walk(self._size), self._counter(start)
        while (start := start + _first_to_pass(walk, counter, stop - start)) < stop:
            yield start, order_of(walk.steps, walk.counts)
            start += 1

    def number_of(self, order: Order) -> int | None:
        """The only try that can give this order."""
        walk, counter = make_walk(self._size), self._counter()
        counts = np.zeros(self._size.grams, np.int64)
        counts[list(order)] = walk.stock
        if not _unscramble(walk, counter, counts[walk.steps["gram"]]):
            return None
        number = 0
        for digit, radix in zip(counter.digits[::-1], self._radices[::-1], strict=True):
            number = number * int(radix) + int(digit)
        return number
