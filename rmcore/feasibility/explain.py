"""A proof in words that a person can check by hand."""

from collections.abc import Sequence
from itertools import accumulate

from rmcore.orders.grams import Order, Profile, Size


def explain_feasible(size: Size, order: Order, profile: Profile) -> str:
    lines = [
        f"Feasible: a circular string of {sum(profile)} letters has this order, with every gram.",
        "Its counts rise along the order:",
        "  " + " < ".join(f"{size.spell(gram)}={profile[gram]}" for gram in order),
    ]
    if free := [gram for gram in range(size.grams) if gram not in order]:
        lines.append("The order leaves out these grams, so their counts were free:")
        lines.append("  " + ", ".join(f"{size.spell(gram)}={profile[gram]}" for gram in free))
    if size.l == 1:
        return "\n".join([*lines, "With l = 1, write each letter that many times."])
    lines.append("Such a string exists because each word starts as many grams as it ends:")
    for vertex in range(size.vertices):
        starts = profile[vertex * size.q : (vertex + 1) * size.q]
        sums = (" + ".join(map(str, part)) for part in (starts, profile[vertex :: size.vertices]))
        lines.append(f"  {size.spell(vertex, size.l - 1)}: {' = '.join(sums)} = {sum(starts)}")
    return "\n".join(lines)


def explain_length(least: int, bound: int) -> str:
    claim = "No shorter string has this order."
    if bound < least:
        claim = f"A shorter string may exist, but none has fewer than {bound} letters."
    return f"Where a gram may be absent, {least} letters are enough. {claim}"


def explain_infeasible(size: Size, order: Order, potential: Sequence[int]) -> str:
    named = [f"{size.spell(v, size.l - 1)} = {y}" for v, y in enumerate(potential) if y]
    weights = [potential[gram // size.q] - potential[gram % size.vertices] for gram in order]
    rows = [("gram", "weight", "running sum")] + [
        (size.spell(gram), f"{weight:+}", str(running))
        for gram, weight, running in zip(order, weights, accumulate(weights), strict=True)
        if weight
    ]
    width = max(len(cell) for row in rows for cell in row[:2])
    left_out = (
        ["The grams that the order leaves out all weigh 0."] if len(order) < size.grams else []
    )
    return "\n".join(
        [
            "Infeasible: no string has this order.",
            f"Give the words these values: {', '.join(named)}, and 0 for any other.",
            "A gram weighs the value of its start less the value of its end. Around any circular",
            "string the values cancel, so the sum of weight x count is 0.",
            *left_out,
            "Now add the weights from the least frequent gram up, skipping those of weight 0:",
            *(f"  {gram:<{width}}  {weight:>{width}}  {total}" for gram, weight, total in rows),
            "The running sum is never negative and is sometimes positive. So each positive unit of",
            "weight pairs with a negative unit on a more frequent gram, and the sum of",
            "weight x count is below 0. It cannot be both.",
        ]
    )
