"""An oligo's address: 44 bits of fields and 20 of check, scrambled into 32 letters."""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.jit import compiled, inner

SHORTEST, LONGEST = 121, 248  # letters in a payload
SALTS, INDICES = 1 << 6, 1 << 23
_CHECK, _FIELDS = np.uint64(20), np.uint64(44)  # bits
_TAG_AT, _NUMBER_AT, _SALT_AT = 36, 13, 7  # each field's lowest bit


class Address(NamedTuple):
    tag: int  # 8 bits that tell files apart
    number: int  # 23 bits: the oligo's place in its file
    salt: int  # 6 bits: which of the oligo's words this is
    length: int  # 7 bits: the letters in the payload

    @property
    def word(self) -> int:
        fields = self.tag << _TAG_AT | self.number << _NUMBER_AT | self.salt << _SALT_AT
        fields |= self.length - SHORTEST
        return int(_sealed(np.uint64(fields)))

    @property
    def letters(self) -> str:
        word = self.word
        return "".join(["ACGT"[word >> shift & 3] for shift in range(62, -2, -2)])

    @classmethod
    def of(cls, word: int) -> "Address":
        fields = int(fields_of(np.uint64(word)))
        return cls(
            tag=fields >> _TAG_AT,
            number=(fields >> _NUMBER_AT) % INDICES,
            salt=(fields >> _SALT_AT) % SALTS,
            length=fields % (1 << _SALT_AT) + SHORTEST,
        )


@inner
def _hash(value: Any) -> Any:
    return stream.word(value)[1]


@compiled
def _sealed(fields: Any) -> Any:
    check = _hash(fields) >> _FIELDS
    return (fields ^ _hash(check) >> _CHECK) << _CHECK | check


@compiled
def fields_of(word: Any) -> Any:
    return word >> _CHECK ^ _hash(word << _FIELDS >> _FIELDS) >> _CHECK


@inner
def is_address(word: Any) -> bool:
    return bool(_hash(fields_of(word)) >> _FIELDS == word << _FIELDS >> _FIELDS)


@inner
def payload_length(word: Any) -> int:
    return int(np.int64(fields_of(word) & np.uint64(127)) + SHORTEST)
