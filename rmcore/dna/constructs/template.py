"""A template: known DNA, with one run of N where a string goes."""

import hashlib
import re
from dataclasses import dataclass
from typing import Any

from rmcore.errors import InputError, check_format
from rmcore.io.text import Source, as_text, name_of, open_bytes

FORMAT = 1
MOST_LETTERS = 1_000_000
_PLASMID = 1000  # letters, from which a template is taken to be a circle
_SNAPGENE = b"\x09\x00\x00\x00\x0eSnapGene"
_ANNOTATED = {"LOCUS ": "a GenBank file", "ID   ": "an EMBL file"}


@dataclass(frozen=True)
class Template:
    """With no letters at all, a construct is its string alone."""

    left: str = ""  # before the string
    right: str = ""
    others: tuple[str, ...] = ()  # known DNA that is no part of the construct, such as adapters

    @property
    def flanks(self) -> str:
        """From the string's end round to its start, as if the template were a circle."""
        return self.right + self.left

    @property
    def beside(self) -> tuple[str, str]:
        """The letters before the string and after it. Those of a plasmid pass its origin."""
        is_plasmid = len(self.flanks) >= _PLASMID
        return (self.flanks, self.flanks) if is_plasmid else (self.left, self.right)

    def around(self, string: str) -> str:
        return self.left + string + self.right

    @property
    def label(self) -> str:
        """For a report."""
        digest = hashlib.sha256(repr(self.as_json()).encode()).hexdigest()
        return f"{len(self.flanks):,} letters [{digest[:6]}]"

    def as_json(self) -> dict[str, Any]:
        """As a plan holds it."""
        return {"format": FORMAT, "left": self.left, "right": self.right, "others": [*self.others]}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Template":
        check_format("the template", stored.get("format"), FORMAT)
        left, right, others = map(stored.get, ("left", "right", "others"))
        if isinstance(left, str) and isinstance(right, str) and isinstance(others, list):
            texts = [left, right, *others]
            if all(isinstance(one, str) and re.fullmatch("[A-Z]*", one) for one in texts):
                return cls(left, right, tuple(others))
        raise InputError("the template is damaged")


def _refuse_annotated(name: str, kind: str) -> InputError:
    return InputError(
        f"the template {name} is {kind}. Export it as FASTA, with a run of N where the string goes"
    )


def _records(source: Source) -> list[str]:
    from rmcore.dna.reads import records
    from rmcore.io.lines import chunks_of, numbered_lines

    name = name_of(source)
    with open_bytes(source) as data:
        if data.peek(len(_SNAPGENE)).startswith(_SNAPGENE):
            raise _refuse_annotated(name, "a SnapGene file")
        with as_text(data, name) as file:
            text = file.read(2 * MOST_LETTERS)
            is_too_long = any(chunks_of(file, name, None))
    for start, kind in _ANNOTATED.items():
        if text.lstrip().startswith(start):
            raise _refuse_annotated(name, kind)
    pieces = records.fasta(numbered_lines([text]), records.SequenceRule(name, 4))
    found = [read.letters.upper().replace("U", "T") for read in records.whole_reads(pieces, name)]
    if is_too_long or sum(map(len, found)) > MOST_LETTERS:
        raise InputError(f"the template {name} is past the limit of {MOST_LETTERS:,} letters")
    return found


def read_template(source: Source | None) -> Template:
    """The first record has the run of N. Those after it are other known DNA."""
    if source is None:
        return Template()
    what = f"the template {name_of(source)}"
    found = _records(source)
    if not found:
        raise InputError(f"{what} holds no FASTA record")
    first, *others = found
    runs = [run.start() + 1 for run in re.finditer("N+", first)]
    if not runs:
        later = ", and only a later record has one" * any("N" in other for other in others)
        raise InputError(
            f"{what} has no N in its first record{later}. Put one run of N where the string goes"
        )
    if len(runs) > 1:
        raise InputError(
            f"{what} has {len(runs)} runs of N, the first two at letters {runs[0]:,} and "
            f"{runs[1]:,}. It needs exactly one, where the string goes"
        )
    if odd := re.search("[^ACGTN]", first):
        raise InputError(
            f"{what} has {odd[0]!r} at letter {odd.start() + 1:,}; a construct is all A, C, G and T"
        )
    left, right = re.split("N+", first)
    return Template(left, right, tuple(filter(None, others)))
