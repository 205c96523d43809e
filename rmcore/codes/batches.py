"""The systematic code on many messages at once, at a plain size whose messages fit in int64."""

from math import factorial
from typing import TypeGuard

import numpy as np

from rmcore.codes.code import Code
from rmcore.codes.systematic import SystematicCode
from rmcore.compiled.arrays import Array

_MOST_GRAMS = 16  # up to which messages and counts fit in int64


class SystematicBatches:
    """For a code of distance 1. Its counts are linear in the ranks of the free grams."""

    @staticmethod
    def suit(code: Code) -> TypeGuard[SystematicCode]:
        is_plain = type(code) is SystematicCode and code.shape.is_plain and code.distance == 1
        return is_plain and code.shape.grams <= _MOST_GRAMS

    def __init__(self, code: SystematicCode) -> None:
        self._free = np.array(code._free)
        units = np.identity(len(self._free), np.int64).tolist()
        self._flows = code._unit * np.array([code._flow(unit) for unit in units])
        self._ties = np.array(code._ties)
        self._weights = [factorial(later) for later in reversed(range(len(self._free)))]

    def orders(self, messages: Array) -> Array:
        """A uint16 matrix, with each message's order in a row."""
        things = len(self._free)
        ranks = np.zeros((things, len(messages)), np.int64)
        for place in reversed(range(things)):
            ranks[place] = messages // self._weights[place] % (things - place)
            ranks[place + 1 :] += ranks[place + 1 :] >= ranks[place]
        counts = ranks.T @ self._flows + self._ties
        return np.ascontiguousarray(counts.argsort(axis=1), np.uint16)

    def messages(self, orders: Array) -> Array:
        """The message of each order, or -1 if it is no codeword."""
        places = orders.argsort(axis=1).T[self._free]
        messages = np.zeros(len(orders), np.int64)
        for place, weight in enumerate(self._weights):
            messages += weight * (places[place + 1 :] < places[place]).sum(axis=0)
        return np.where((self.orders(messages) == orders).all(axis=1), messages, -1)
