"""How a table of counts treats the two strands. Counters differ, and none of them says."""

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.reads.tally import mirror
from rmcore.orders.grams import Size

_MOST = 0.9  # of the pairs. Real counts of one strand would have both k-mers of some of them


def has_one_of_each_pair(size: Size, counts: Array) -> bool:
    """Whether no k-mer comes with its reverse complement, in a way that chance would not give.

    A counter keeps the first of each pair in the order ACGT or ACTG, or it picks by a hash.
    """
    grams, flip = np.arange(size.grams), mirror(size.l)
    present = (counts > 0) & (grams != flip)
    if present.sum() < 2 or (present & present[flip]).any():
        return False
    low_bits = int("01" * size.l, 2)
    in_actg = grams ^ ((grams >> 1) & low_bits)  # each gram's index, with G and T swapped
    is_ordered = any((place < place[flip])[present].all() for place in (grams, in_actg))
    pairs = (grams != flip).sum() / 2
    has_most_pairs = present.sum() >= _MOST * pairs
    return is_ordered or bool(size.l > 1 and has_most_pairs)


def _counted_once(is_own_mirror: Array) -> str:
    return "; a k-mer that is its own mirror was taken as counted once" * bool(is_own_mirror.any())


def _added_up(counts: Array, flip: Array, is_own_mirror: Array) -> tuple[Array, str]:
    """For a table in which each k-mer has its own count."""
    has_both = ((counts > 0) & (counts[flip] > 0) & ~is_own_mirror).any()
    listing = "both k-mers of a pair, each with its own count" if has_both else "one of each pair"
    return counts + counts[flip], f"lists {listing}{_counted_once(is_own_mirror)}"


def _summed_already(counts: Array, is_own_mirror: Array) -> tuple[Array, str]:
    """For a table that gives both k-mers of a pair their sum."""
    summed = "has equal counts for every k-mer and its mirror, so each was taken as their sum"
    if (counts[is_own_mirror] % 2).any():  # counted twice, they would be even
        return np.where(is_own_mirror, 2 * counts, counts), summed + _counted_once(is_own_mirror)
    if not counts[is_own_mirror].any():
        return counts, f"{summed}. If they are not sums, the profile is twice this one"
    return counts, (
        f"{summed}. A k-mer that is its own mirror was taken as counted twice. If your counter "
        "counts it once, the order may differ: double those rows"
    )


def folded_table(size: Size, counts: Array, is_our_folded: bool) -> tuple[Array, str]:
    """The folded profile, and in words how the table was read."""
    flip = mirror(size.l)
    is_own_mirror = flip == np.arange(size.grams)
    pairs_agree = (counts == counts[flip]).all()
    if pairs_agree and is_our_folded:
        return counts, "is a folded profile, and was taken as it is"
    if pairs_agree and counts[~is_own_mirror].any():
        return _summed_already(counts, is_own_mirror)
    return _added_up(counts, flip, is_own_mirror)
