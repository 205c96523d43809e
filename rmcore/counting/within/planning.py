"""What a job must know of these counts in order to plan. It loads no NumPy."""

import math
from typing import NamedTuple

from rmcore.orders.balance import dimensions
from rmcore.orders.grams import Size

MOST_WALKED = 125  # ranked grams; past these, hardly a walk gets through


class Effort(NamedTuple):
    """Of one replica of splitting, at each level. Stored runs depend on these."""

    chains: int
    moves: int  # in a chain
    checked: int  # the survivors whose shortest length is found


def least_length(size: Size) -> int:
    """Distinct counts need 0 + 1 + 2 + ... letters. A gram that is its own mirror takes half."""
    halves = sorted((len(size.strands_of(gram)) for gram in size.ranked), reverse=True)
    return -(-sum(count * half for count, half in enumerate(halves)) // size.strands)


def can_walk(size: Size) -> bool:
    """The walk draws the counts before it gives them out, so each must cost the same letters."""
    is_even = all(len(size.strands_of(gram)) == size.strands for gram in size.ranked)
    return is_even and len(size.ranked) <= MOST_WALKED


def is_near_the_least(size: Size, limit: int) -> bool:
    """Within a letter a gram of the least length, the walk does better than splitting."""
    return limit <= least_length(size) + len(size.ranked)


def walks_for(size: Size) -> int:
    """In one replica."""
    return 1 << min(21, 11 + dimensions(size).rank * 3 // 5)


def effort_for(size: Size) -> Effort:
    """Many short chains give less skewed replicas than a few long ones."""
    moves = max(64, len(size.ranked) ** 2 // 128 * 8)
    return Effort(chains=64, moves=moves, checked=64)


def splitting_seconds(size: Size, limit: int) -> float:
    """Of one replica, fitted to measurements within about 3x."""
    shape, effort = dimensions(size), effort_for(size)
    least = least_length(size)
    median_excess = least * 2 ** (shape.rank / 4)
    halvings = max(0, math.log2(median_excess / (limit - least + shape.ranked)))
    levels = 2 + shape.ranked / 25 * halvings
    move = 1e-6 + 6e-10 * shape.ranked * (shape.rank + 1) ** 2
    check = 20 if size.is_plain else 400  # in moves
    return float(levels * (effort.chains * effort.moves + check * effort.checked) * move)
