"""Version 1 of encoded DNA: molecules whose addresses are in their names.

See docs/reference/formats.md.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from rmcore.channel.bias import Correction, for_substitutions
from rmcore.codes import Code, make_code
from rmcore.codes.catalogue import name_for_files
from rmcore.dna import outer
from rmcore.dna.decoded import Decoded, Unrecoverable
from rmcore.dna.layout import (
    MAX_MOLECULES,
    Layout,
    Record,
    checked_tolerance,
    framed,
    outer_code,
    parse_layout,
)
from rmcore.dna.named.learning import Lesson, learned_from
from rmcore.dna.named.molecules import linear_molecule, on_either_strand
from rmcore.dna.reads.tally import Strands
from rmcore.dna.strings.decoding import messages_in
from rmcore.errors import InputError, whole
from rmcore.io.progress import Progress, reporting
from rmcore.orders.grams import MAX_MARGIN, Size

_READS_HELD = 128  # of one molecule, before they are turned into counts
_ROUNDS = 3  # of learning


class _Packing:
    """A molecule's bytes as a message. The messages to spare make a check on them."""

    def __init__(self, code: Code, tag: str) -> None:
        # If both strands are codewords, a byte goes to telling them apart.
        self.width = (code.size.bit_length() - 1) // 8 - code.mirrored
        if self.width < 1:
            raise InputError(f"this code has {code.bits:.1f} bits a molecule: too few for a file")
        self._span = 1 << 8 * self.width
        self._tag = tag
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


def named_records(
    data: bytes, code: Code, margin: int, tolerance: float, progress: Progress | None
) -> Iterator[Record]:
    margin = whole("the margin", margin, 1, MAX_MARGIN)
    payload = framed(data)
    if code.shape.q > 4:
        raise InputError(f"DNA has 4 letters, so a file needs q = 3 or 4, not {code.shape.q}")
    tag = hashlib.sha256(data).digest()[:4].hex()
    packing = _Packing(code, tag)
    blocking = outer_code(-(-len(payload) // packing.width), checked_tolerance(tolerance))
    layout = Layout(name_for_files(code), code.shape.q, code.shape.l, code.distance, *blocking, tag)
    if layout.molecules > MAX_MOLECULES:
        raise InputError(
            f"that needs {layout.molecules:,} molecules; the limit is {MAX_MOLECULES:,}"
        )
    pieces = outer.protect(layout, payload, packing.width, progress)
    return (
        (layout.name(number), linear_molecule(code, packing.message(number, piece), margin))
        for number, piece in reporting(
            enumerate(pieces), "encoding: molecules", len(pieces), progress
        )
    )


def _lessons(
    code: Code, packing: _Packing, groups: dict[int, Strands], correction: Correction
) -> Iterator[tuple[int, Lesson | None]]:
    """For each molecule, the first way of counting it whose message passes its check."""
    for number, strands in groups.items():
        lesson = None
        for counts in on_either_strand(code.shape, strands):
            (message,) = messages_in(code, counts[np.newaxis], correction)
            if message is not None and packing.piece(number, message) is not None:
                lesson = Lesson(message, counts, strands.reads)
                break
        yield number, lesson


def _attempts(
    code: Code,
    packing: _Packing,
    groups: dict[int, Strands],
    substitutions: float,
    progress: Progress | None,
) -> Iterator[dict[int, bytes]]:
    """The molecules' pieces. After each attempt the bias is learned, if enough gave one."""
    correction: Correction | None = for_substitutions(code.shape, substitutions)
    for _ in range(1 + _ROUNDS):
        if correction is None:
            return
        lessons = _lessons(code, packing, groups, correction)
        reported = reporting(lessons, "decoding: molecules", len(groups), progress)
        found = {number: lesson for number, lesson in reported if lesson}
        yield {number: packing.piece(number, one.message) or b"" for number, one in found.items()}
        correction = learned_from(code, list(found.values()))


class NamedReads:
    """Reads by the file and the molecule that they name."""

    def __init__(self) -> None:
        self.files: dict[str, dict[int, Strands]] = defaultdict(dict)
        self._sizes: dict[str, Size | None] = {}

    def add(self, file: str, molecule: int, letters: str, copies: int) -> None:
        molecules = self.files[file]
        if file not in self._sizes:
            try:
                self._sizes[file] = Size(4, parse_layout(file).l)
            except InputError:  # an error only if most reads have this name
                self._sizes[file] = None
        if molecule not in molecules:
            molecules[molecule] = Strands(self._sizes[file] or Size(4, 1), _READS_HELD)
        molecules[molecule].add(letters, copies)

    def _chosen(self, file_id: str | None) -> str:
        """The file asked for, or the one that most names describe."""
        named = Counter({key: len(one) for key, one in self.files.items()})
        if file_id is not None:
            named = Counter({key: n for key, n in named.items() if f".t{file_id.lower()}." in key})
            if not named:
                raise InputError(f"no read names a file with the id {file_id!r}")
        (first, most), *others = named.most_common(2)
        second, votes = others[0] if others else ("", 0)
        if votes > max(2, most / 10):
            names = " and ".join("rankmod" + key.replace("/", ".") for key in (first, second))
            raise InputError(
                f"the reads are of more than one file: {names} Decode each on its own, or choose "
                "with --file-id and the eight digits after '.t'."
            )
        return first

    def restore(
        self, reads: int, substitutions: float, file_id: str | None, progress: Progress | None
    ) -> Decoded:
        layout = parse_layout(file := self._chosen(file_id))
        groups = {at: one for at, one in self.files[file].items() if at < layout.molecules}
        code = make_code(layout.code, layout.q, layout.l, distance=layout.distance)
        packing = _Packing(code, layout.tag)
        for pieces in _attempts(code, packing, groups, substitutions, progress):
            data = outer.recover(layout, pieces, packing.width, progress)
            if data is not None:
                break
        lost = layout.molecules - len(groups)
        unreadable = len(groups) - len(pieces)
        if data is None:
            raise Unrecoverable(
                f"the file cannot be restored: of its {layout.molecules:,} molecules, {lost:,} "
                f"have no reads and {unreadable:,} gave no codeword, and others may be wrong. The "
                f"outer code has {layout.blocks * layout.parity:,} to spare, and a wrong one costs "
                "two."
            )
        unnamed = reads - sum(strands.reads for strands in groups.values())
        return Decoded(data, layout.molecules, lost, unreadable, unnamed, 1, layout.tag)
