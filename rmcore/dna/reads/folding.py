"""How a table of counts treats the two strands. Counters differ, and none of them says."""

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.reads.tally import mirror
from rmcore.orders.grams import Size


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
    has_most_pairs = present.sum() >= 0.45 * (grams != flip).sum()  # nine in ten
    return is_ordered or bool(size.l > 1 and has_most_pairs)


def folded_table(size: Size, counts: Array, is_our_folded: bool) -> tuple[Array, str]:
    """The folded profile, and in words how the table was read."""
    flip = mirror(size.l)
    own_mirror = flip == np.arange(size.grams)
    pairs_agree = bool((counts == counts[flip]).all())
    once = "; a k-mer that is its own mirror was taken as counted once" * bool(own_mirror.any())
    if pairs_agree and is_our_folded:
        return counts, "is a folded profile, and was taken as it is"
    if not (pairs_agree and counts[~own_mirror].any()):
        has_both = (counts * counts[flip].astype(bool))[~own_mirror].any()
        listing = (
            "both k-mers of a pair, each with its own count" if has_both else "one of each pair"
        )
        return counts + counts[flip], f"lists {listing}{once}"
    summed = "has equal counts for every k-mer and its mirror, so each was taken as their sum"
    if (counts[own_mirror] % 2).any():  # counted twice, they would be even
        return np.where(own_mirror, 2 * counts, counts), summed + once
    doubt = "If they are not sums, the profile is twice this one"
    if counts[own_mirror].any():
        doubt = (
            "A k-mer that is its own mirror was taken as counted twice. If your counter counts it "
            "once, the order may differ: double those rows"
        )
    return counts, f"{summed}. {doubt}"
