"""Reed-Solomon codes over GF(256), safe to use from several threads."""

from collections.abc import Sequence
from functools import cached_property
from importlib.util import find_spec, module_from_spec

import numpy as np

from rmcore.compiled.arrays import Array


class ReedSolomon:
    """reedsolo keeps its tables in globals, which each of its codecs rebinds as it is made.

    So each of ours has a copy of the module to itself. It works a byte at a time in Python, so for
    many words NumPy does the two steps that touch every byte: the parity and the syndromes.
    """

    def __init__(self, parity: int) -> None:
        spec = find_spec("reedsolo")
        assert spec
        assert spec.loader
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
        self._module = module
        self._parity = parity
        self._failures = module.ReedSolomonError, ZeroDivisionError
        self._codec = module.RSCodec(parity, nsize=255, fcr=0, prim=0x11D, generator=2)

    def __reduce__(self) -> tuple[type, tuple[int]]:
        """A code that holds one can still be sent to a Dask worker."""
        return ReedSolomon, (self._parity,)

    def encode(self, data: bytes) -> bytearray:
        return bytearray(self._codec.encode(data))

    def correct(self, received: bytes, lost: list[int] | None = None) -> bytearray | None:
        """The nearest codeword, or None if there are too many errors."""
        try:
            _, codeword, _ = self._codec.decode(received, erase_pos=lost and list(lost))
        except self._failures:
            return None
        return bytearray(codeword)

    @cached_property
    def _products(self) -> Array:
        logs = np.array(self._module.gf_log, np.int64)
        table: Array = np.array(self._module.gf_exp, np.uint8)[logs[:, None] + logs]
        table[0] = table[:, 0] = 0
        return table

    def encode_many(self, data: Array) -> Array:
        """`encode` on each row of a uint8 matrix, by long division."""
        generator = list(self._module.rs_generator_poly(self._parity))
        multiples = self._products[:, generator[1:]]
        words = np.pad(data, ((0, 0), (0, self._parity)))
        for at in range(data.shape[1]):
            words[:, at + 1 : at + 1 + self._parity] ^= multiples[words[:, at]]
        words[:, : data.shape[1]] = data
        return words

    def _syndromes(self, words: Array) -> Array:
        powers = np.array(self._module.gf_exp, np.uint8)
        syndromes = np.zeros((len(words), self._parity), np.uint8)
        for degree, symbols in enumerate(words.T[::-1]):
            factors = powers[degree * np.arange(self._parity) % 255]
            syndromes ^= self._products[factors].T[symbols]
        return syndromes

    def correct_many(self, received: Array, lost: Sequence[list[int]]) -> Array | None:
        """`correct` on each row, whose lost symbols are 0. None if any has too many errors."""
        if any(len(places) > self._parity for places in lost):
            return None
        solo = self._module
        words = received.copy()
        length = words.shape[1]
        syndromes = self._syndromes(words)
        for row in np.flatnonzero(syndromes.any(axis=1)).tolist():
            own = [0, *syndromes[row].tolist()]  # as reedsolo writes them
            try:
                rest = solo.rs_forney_syndromes(own, lost[row], length)
                locator = solo.rs_find_error_locator(rest, self._parity, erase_count=len(lost[row]))
                wrong = solo.rs_find_errors(locator[::-1], length) if len(locator) > 1 else []
                words[row] = solo.rs_correct_errata(bytearray(words[row]), own, lost[row] + wrong)
            except self._failures:
                return None
        return None if self._syndromes(words).any() else words
