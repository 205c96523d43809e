"""Whether two files' oligos can share a tube."""

from collections.abc import Iterable

from rmcore.dna.batches import Packed, Read, batched, by_turns
from rmcore.dna.pools.reading.sorter import Sorter
from rmcore.errors import InputError


def check_mix(file_id: str, others: Iterable[Read], name: str) -> None:
    """An address holds only the id's first byte. The oligos decide, since names can be changed."""
    sorter = Sorter()
    found = False
    for batch in batched(others):
        records = zip(batch.names, batch.letters, strict=True)
        theirs = [letters for title, letters in records if f".{file_id}." not in title]
        found |= len(theirs) < len(batch.names)  # the same file again
        for unpaired in by_turns(iter([Packed.of(theirs)]), iter([])):
            sorter.add(unpaired)
    if not (sorter.finish() or found):
        raise InputError(f"{name} holds no oligo of a pool, so there is nothing to check against")
    if int(file_id[:2], 16) in sorter.tallied().addresses.tag:
        raise InputError(
            f"this file's id is {file_id}, and a file in {name} has one that also starts with "
            f"{file_id[:2]}. They could not be told apart in one pool. A larger --tolerance gives "
            "another id, once it adds parity oligos."
        )
