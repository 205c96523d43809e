"""Whole files as molecules, and back from their reads."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Real

from rmcore.codes import Code, make_code
from rmcore.dna import outer
from rmcore.dna.layout import MAX_MOLECULES, Layout, find_molecule, outer_code, parse_layout
from rmcore.dna.molecules import candidate_messages, linear_molecule
from rmcore.dna.tally import checked_rate
from rmcore.errors import InputError, RankmodError, whole
from rmcore.grams import MAX_MARGIN

MAX_BYTES = 16 * 2**20
_HEADER = 4 + 16  # the length, and the start of the SHA-256

Record = tuple[str, str]  # a name, and letters


class Unrecoverable(RankmodError):
    """Too many molecules are lost or wrong."""


@dataclass(frozen=True)
class Decoded:
    data: bytes
    molecules: int
    lost: int  # those with no read
    unreadable: int  # those whose reads gave no codeword
    unnamed_reads: int  # reads that belong to no molecule of the file


class _Packing:
    """A molecule's bytes as a message. The messages to spare make a check on them."""

    def __init__(self, code: Code, tag: str) -> None:
        # If both strands are codewords, a byte goes to telling them apart.
        self.width = (code.size.bit_length() - 1) // 8 - code.mirrored
        if self.width < 1:
            raise InputError(f"this code has {code.bits:.1f} bits a molecule: too few for a file")
        self._span, self._tag = 1 << 8 * self.width, tag
        self._checks = code.size // self._span

    def _hash(self, *labels: object) -> int:
        text = "/".join(map(str, (self._tag, *labels)))
        return int.from_bytes(hashlib.shake_256(text.encode()).digest(self.width + 8))

    def message(self, molecule: int, piece: bytes) -> int:
        # The mask gives repetitive files ordinary molecules.
        masked = int.from_bytes(piece) ^ self._hash(molecule) % self._span
        return masked + self._span * (self._hash(molecule, piece.hex()) % self._checks)

    def piece(self, molecule: int, message: int) -> bytes | None:
        piece = ((message ^ self._hash(molecule)) % self._span).to_bytes(self.width)
        return piece if self.message(molecule, piece) == message else None


def encode_bytes(
    data: bytes, code: Code | None = None, *, margin: int = 2, tolerance: float = 0.05
) -> Iterator[Record]:
    """The name and letters of each linear molecule. The default code is systematic, at (4,2).

    The file survives when a share `tolerance` of the molecules is lost or wrong.
    """
    code, margin = code or make_code("systematic", 4, 2), whole("the margin", margin, 1, MAX_MARGIN)
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is over the limit of {MAX_BYTES:,} bytes")
    if code.shape.q > 4:
        raise InputError(f"DNA has 4 letters, so a file needs q = 3 or 4, not {code.shape.q}")
    if not isinstance(tolerance, Real) or not 0 <= tolerance <= 0.25:
        raise InputError(f"the tolerance must be from 0 to 0.25, not {tolerance!r}")
    digest = hashlib.sha256(data).digest()
    payload, tag = len(data).to_bytes(4) + digest[:16] + data, digest[:4].hex()
    packing = _Packing(code, tag)
    sizes = outer_code(-(-len(payload) // packing.width), tolerance)
    layout = Layout(code.name, code.shape.q, code.shape.l, code.distance, *sizes, tag)
    if layout.molecules > MAX_MOLECULES:
        raise InputError(
            f"that needs {layout.molecules:,} molecules; the limit is {MAX_MOLECULES:,}"
        )
    return (
        (layout.name(number), linear_molecule(code, packing.message(number, piece), margin))
        for number, piece in enumerate(outer.protect(layout, payload, packing.width))
    )


def decode_reads(reads: Iterable[Record], *, substitutions: float = 0.0) -> Decoded:
    """Restore a file from reads, of either strand, whose names hold their molecule's name.

    `substitutions` is the rate to correct the counts for.
    """
    substitutions = checked_rate("the substitution rate", substitutions)
    layout, groups, unnamed = _grouped(reads)
    code = make_code(layout.code, layout.q, layout.l, distance=layout.distance)
    packing, pieces = _Packing(code, layout.tag), {}
    for number, group in groups.items():
        for message in candidate_messages(code, group, True, substitutions):
            if (piece := packing.piece(number, message)) is not None:
                pieces[number] = piece
                break
    lost, unreadable = layout.molecules - len(groups), len(groups) - len(pieces)
    if len(pieces) >= layout.blocks * layout.data:
        for payload in outer.recover(layout, pieces, packing.width):
            data = payload[_HEADER : _HEADER + int.from_bytes(payload[:4])]
            if hashlib.sha256(data).digest()[:16] == payload[4:_HEADER]:
                return Decoded(data, layout.molecules, lost, unreadable, unnamed)
    raise Unrecoverable(
        f"the file cannot be restored: of its {layout.molecules:,} molecules, {lost:,} have no "
        f"reads and {unreadable:,} gave no codeword, and others may be wrong. The outer code has "
        f"{layout.blocks * layout.parity:,} to spare, and a wrong one costs two."
    )


def _grouped(reads: Iterable[Record]) -> tuple[Layout, dict[int, list[str]], int]:
    """The file that most names describe, its reads by molecule, and the number of other reads."""
    files: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    total = 0
    for name, letters in reads:
        total += 1
        if found := find_molecule(name):
            files[found[0]][found[1]].append(letters)
    if not files:
        raise InputError(
            "no read carries a molecule's name. Keep the FASTA record's name (rankmod1...) in each "
            "read's name, or give one file for each molecule, with that name in the file's name."
            if total
            else "there are no reads"
        )
    (first, most), *others = Counter({key: len(one) for key, one in files.items()}).most_common(2)
    if others and others[0][1] > max(2, most / 10):
        names = " and ".join("rankmod" + key.replace("/", ".") for key in (first, others[0][0]))
        raise InputError(f"the reads are of more than one file: {names} Decode each on its own.")
    layout = parse_layout(first)
    groups = {number: one for number, one in files[first].items() if number < layout.molecules}
    return layout, groups, total - sum(map(len, groups.values()))
