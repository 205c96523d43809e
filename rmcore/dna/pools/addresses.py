"""An oligo's address: 44 bits of fields and 20 of check, scrambled into 32 letters."""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner

SHORTEST, LONGEST = 121, 248  # letters in a payload
SALTS, INDICES = 1 << 6, 1 << 23
_CHECK, _FIELDS = np.uint64(20), np.uint64(44)  # bits
_TAG_AT, _NUMBER_AT, _SALT_AT = 36, 13, 7  # each field's lowest bit


class Addresses(NamedTuple):
    """An array for each field."""

    tag: Array  # 8 bits that tell files apart
    number: Array  # 23 bits: the oligo's place in its file
    salt: Array  # 6 bits: which of the oligo's words this is
    length: Array  # 7 bits: the letters in the payload

    @classmethod
    def of(cls, words: Array) -> "Addresses":
        fields = np.empty(len(words), np.int64)
        _unseal(words, fields)
        return cls(
            tag=fields >> _TAG_AT,
            number=(fields >> _NUMBER_AT) % INDICES,
            salt=(fields >> _SALT_AT) % SALTS,
            length=fields % (1 << _SALT_AT) + SHORTEST,
        )


@inner
def _hash(value: Any) -> Any:
    return stream.word(value)[1]


@inner
def word_for(tag: int, number: int, salt: int, length: int) -> Any:
    fields = np.uint64(tag << _TAG_AT | number << _NUMBER_AT | salt << _SALT_AT | length - SHORTEST)
    check = _hash(fields) >> _FIELDS
    return (fields ^ _hash(check) >> _CHECK) << _CHECK | check


@inner
def fields_of(word: Any) -> Any:
    return word >> _CHECK ^ _hash(word << _FIELDS >> _FIELDS) >> _CHECK


@compiled
def _unseal(words: Array, fields: Array) -> None:
    for at in range(len(words)):
        fields[at] = fields_of(words[at])


@inner
def is_address(word: Any) -> bool:
    return bool(_hash(fields_of(word)) >> _FIELDS == word << _FIELDS >> _FIELDS)


@inner
def payload_length(word: Any) -> int:
    return int(np.int64(fields_of(word) & np.uint64(127)) + SHORTEST)
