"""Trying a user's code on a few messages, so that a mistake is found before any long work."""

import hashlib
from itertools import pairwise
from numbers import Integral

from rmcore.codes.code import Code, DecodeError
from rmcore.codes.users.blame import blaming, mistake_in
from rmcore.feasibility.route import decide_one
from rmcore.feasibility.terms import terms_of
from rmcore.orders.grams import Order, Profile, Size

_RANDOM_MESSAGES = 8


def check_class(kind: type) -> None:
    if not issubclass(kind, Code):
        raise mistake_in(kind, f"{kind.__name__} must be a subclass of rankmod.Code")
    if missing := sorted(kind.__abstractmethods__):
        raise mistake_in(kind, f"{kind.__name__} must define the method {missing[0]}")
    if kind.order_for is Code.order_for and kind.profile_for is Code.profile_for:
        raise mistake_in(kind, f"{kind.__name__} must define the method order_for or profile_for")


def trial_messages(code: Code) -> list[int]:
    """The two ends, and a few that are the same every time."""
    digests = (hashlib.shake_256(b"trial/%d" % number) for number in range(_RANDOM_MESSAGES))
    length = int(code.size).bit_length() // 8 + 16
    drawn = (int.from_bytes(digest.digest(length)) % code.size for digest in digests)
    return list(dict.fromkeys([0, code.size - 1, *drawn]))


def try_code(code: Code) -> None:
    kind = type(code)
    check_class(kind)
    if not hasattr(code, "shape"):
        raise mistake_in(kind, "its __init__ must call super().__init__(q, l, distance)")
    is_declared = hasattr(kind, "size")
    with blaming(kind, "its size cannot be read"):
        size = code.size if is_declared else getattr(code, "size", None)
    if not isinstance(size, Integral) or size < 1:
        raise mistake_in(kind, f"size must be the number of its messages, and is {size!r:.60}")
    if not isinstance(size, int):
        code.size = int(size)  # NumPy's integers wrap round
    for message in trial_messages(code):
        _try_swaps(code, message, tried_order(code, message))


def gives_its_counts(code: Code) -> bool:
    """Whether a user wrote its `profile_for`."""
    return not type(code).profile_for.__module__.startswith("rmcore.")


def _is_balanced(shape: Size, profile: Profile) -> bool:
    q, words = shape.q, shape.vertices
    starts = (sum(profile[q * word : q * word + q]) for word in range(words))
    return all(start == sum(profile[word::words]) for word, start in enumerate(starts))


def _try_profile(code: Code, message: int) -> None:
    with blaming(code.profile_for, f"the profile for message {message}"):
        profile = code._profile_of(message)
        code.shape.checked_counts(profile)
        order = code._order_of(message)
    if min(profile) < 0 or any(profile[low] >= profile[high] for low, high in pairwise(order)):
        fault = "must be distinct, not negative, and rise along its order"
    elif not _is_balanced(code.shape, profile):
        fault = "do not balance, so no string has them"
    else:
        return
    raise mistake_in(code.profile_for, f"the counts for message {message} {fault}: {profile}")


def tried_order(code: Code, message: int) -> Order:
    """The message's order, which is feasible and gives the message back."""
    shape = code.shape
    if type(code).profile_for is not Code.profile_for:
        _try_profile(code, message)
    with blaming(code.order_for, f"the order for message {message}"):
        order = code._order_of(message)
    terms = terms_of(shape)
    if not decide_one(terms.graph, terms.order(order), whole_job=1).feasible:
        fault = f"the order for message {message} is infeasible: {shape.spell_order(order)}"
        raise mistake_in(code.order_for, fault)
    with blaming(code.message_in, f"message {message} does not come back"):
        back = code.message_in(order)
    if not isinstance(back, Integral) or back != message:
        fault = f"message {message} does not come back: its order gives {back!r:.60}"
        raise mistake_in(code.message_in, fault)
    return order


def _try_swaps(code: Code, message: int, order: Order) -> None:
    """Reads will give orders that are no codewords. Those within reach must be corrected."""
    for place in range(0, len(order) - 1, 1 + len(order) // 8):
        swapped = *order[:place], order[place + 1], order[place], *order[place + 2 :]
        spelt = code.shape.spell_order(swapped)
        try:
            with blaming(code.message_in, f"decoding {spelt}", passes=DecodeError):
                back = code.decode(swapped)
        except DecodeError:
            back = None
        if code.corrects and back != message:
            fault = f"distance {code.distance} corrects a swap, and {spelt} does not give {message}"
            raise mistake_in(code.message_in, fault)
