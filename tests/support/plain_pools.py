"""A pool's oligos as docs/reference/formats.md describes them, one at a time."""

import hashlib
import re

import plain

from rmcore.codes import make_code
from rmcore.dna import euler_string


def _hash(value):
    return plain.mix(value + 0x9E3779B97F4A7C15)


def word_for(fields):
    check = _hash(fields) >> 44
    return (fields ^ _hash(check) >> 20) << 20 | check


def fields_of(word):
    return word >> 20 ^ _hash(word % 2**20) >> 20


def repeats(letters):
    stretches = [letters[start : start + 20] for start in range(len(letters) - 19)]
    return len(stretches) - len(set(stretches))


def is_within_limits(oligo, own_repeats=0):
    strong = 100 * sum(map(oligo.count, "GC"))
    return (
        35 * len(oligo) <= strong <= 65 * len(oligo)
        and not re.search(r"(.)\1{5}", oligo)
        and oligo.count("TCAGTAGC") <= 1
        and repeats(oligo) <= own_repeats
    )


def oligo_for(pool, tag, number, piece):
    code = make_code("systematic", 4, 2)
    ending = "TCAGTAGC" + plain.other_strand(pool.reverse_primer)
    for salt in range(64):
        mask = hashlib.shake_256(f"pool/{tag}/{number}/{salt}".encode()).digest(4)
        profile = code.codeword(piece ^ int.from_bytes(mask), allow_absent=True).profile
        circle = euler_string(code.shape, profile)
        word = word_for(tag << 36 | number << 13 | salt << 7 | len(circle) - 120)
        address = "".join("ACGT"[word >> shift & 3] for shift in range(62, -2, -2))
        oligo = pool.forward_primer + address + circle + circle[0] + ending
        fits = len(circle) < 248 and len(oligo) <= pool.max_length
        if fits and is_within_limits(oligo, repeats(f"{pool.forward_primer}.{ending}")):
            return oligo
    return None
