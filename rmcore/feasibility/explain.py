"""A proof in words that a person can check by hand."""

from collections.abc import Sequence
from itertools import accumulate

from rmcore.orders.balance import dimensions, even_sums
from rmcore.orders.grams import Order, Profile, Size
from rmcore.orders.models import letters_in


def _letters(count: int) -> str:
    return f"{count} letter{'s' * (count != 1)}"


def explain_feasible(size: Size, order: Order, profile: Profile) -> str:
    every = "every gram" if size.is_plain else f"every gram that is ranked at {size}"
    length = _letters(letters_in(size, profile))
    lines = [
        f"Feasible: a circular string of {length} has this order, with {every}.",
        "Its counts rise along the order:",
        "  " + " < ".join(f"{size.spell(gram)}={profile[gram]}" for gram in order),
    ]
    if free := [gram for gram in size.ranked if gram not in order]:
        lines.append("The order leaves out these grams, so their counts were free:")
        lines.append("  " + ", ".join(f"{size.spell(gram)}={profile[gram]}" for gram in free))
    if size.fold:
        lines.append("A count is of the gram and its mirror together, and the mirror has it too.")
    if size.forbid:
        lines.append("A gram with a forbidden word has the count 0.")
    if size.l == 1:
        return "\n".join([*lines, "With l = 1, write each letter that many times."])
    lines.append("Such a string exists because each word starts as many grams as it ends:")
    for vertex in range(size.vertices):
        starts = profile[vertex * size.q : (vertex + 1) * size.q]
        sums = (" + ".join(map(str, part)) for part in (starts, profile[vertex :: size.vertices]))
        if any(starts):
            word = size.spell(vertex, size.l - 1)
            lines.append(f"  {word}: {' = '.join(sums)} = {sum(starts)}")
    if evens := even_sums(size):
        lines.append(
            "And what is its own mirror, and so is counted twice, comes to an even number:"
        )
        for grams in evens:
            total = sum(profile[gram] for gram in grams)
            lines.append(f"  {size.name_some(grams, between=' + ')} = {total}")
    return "\n".join(lines)


def explain_length(least: int, bound: int, proved: bool) -> str:
    claim = "That is its lower bound, but the length with every gram is not proved shortest."
    if proved:
        claim = "No shorter string has this order."
    elif bound < least:
        claim = f"A shorter string may exist, but none has fewer than {_letters(bound)}."
    enough = f"{_letters(least)} {'are' if least > 1 else 'is'} enough"
    return f"Where a gram may be absent, {enough}. {claim}"


def weights_of(size: Size, grams: Sequence[int], potential: Sequence[int]) -> list[int]:
    """Folded, a gram's weight includes its mirror's, if that is another gram."""
    strands = map(size.strands_of, grams)
    return [
        sum(potential[gram // size.q] - potential[gram % size.vertices] for gram in both)
        for both in strands
    ]


def explain_infeasible(size: Size, order: Order, potential: Sequence[int]) -> str:
    named = [f"{size.spell(v, size.l - 1)} = {y}" for v, y in enumerate(potential) if y]
    lines = [
        f"Infeasible: no string has this order{'' if size.is_plain else f' at {size}'}.",
        f"Give the words these values: {', '.join(named)}, and 0 for any other.",
        "A gram weighs the value of its start less the value of its end. Around any circular",
        "string the values cancel, so the sum of weight x count is 0.",
    ]
    if size.fold:
        lines.append("A gram's weight includes its mirror's, if that is another gram.")
    is_balanced = dimensions(size).is_balanced
    if len(order) < len(size.ranked):
        weigh = "weigh 0" if is_balanced else "weigh 0 or less"
        lines.append(f"The grams that the order leaves out all {weigh}.")
    if is_balanced:
        lines += [
            "Now add the weights from the least frequent gram up, skipping those of weight 0:",
            *_running_sums(size, order, potential),
            "The running sum is never negative and is sometimes positive. So each positive unit of",
        ]
    else:
        lines += [
            "Now add the weights from the most frequent gram down, skipping those of weight 0:",
            *_running_sums(size, order[::-1], potential),
            "The running sum is never positive, and some weight is not 0. So each positive unit of",
        ]
    lines += [
        "weight pairs with a negative unit on a more frequent gram, and the sum of",
        "weight x count is below 0. It cannot be both.",
    ]
    return "\n".join(lines)


def _running_sums(size: Size, grams: Order, potential: Sequence[int]) -> list[str]:
    weights = weights_of(size, grams, potential)
    rows = [("gram", "weight", "running sum")] + [
        (size.spell(gram), f"{weight:+}", str(running))
        for gram, weight, running in zip(grams, weights, accumulate(weights), strict=True)
        if weight
    ]
    width = max(len(cell) for row in rows for cell in row[:2])
    return [f"  {gram:<{width}}  {weight:>{width}}  {total}" for gram, weight, total in rows]
