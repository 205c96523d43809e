"""The codes by name. Every command reads the names, so importing this loads no code."""

import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

from rmcore.arguments import typed
from rmcore.errors import InputError, one_of, whole
from rmcore.lazy import Catalogue
from rmcore.orders.models import Words, model_of

if TYPE_CHECKING:
    from rmcore.codes.code import Code

CODES: "Catalogue[Code]" = Catalogue(
    paper="rmcore.codes.paper:PaperCode",
    systematic="rmcore.codes.systematic:SystematicCode",
    full="rmcore.codes.full.every_order:FullCode",
    gluing="rmcore.codes.gluing:GluingCode",
    tight="rmcore.codes.tight.tight_code:TightCode",
)


def is_users_code(name: str) -> bool:
    """Whether the name is MODULE:NAME, and not one of ours. Any other is refused."""
    if re.search(r"\.py(:|$)", name):
        raise InputError(f"name a module, and not a file: mine:MyCode for mine.py, not {name!r}")
    if re.fullmatch(r"\w+(\.\w+)*:\w+", name):
        return True
    one_of("the code", name, [*CODES, "MODULE:NAME"])
    return False


def refuse_for_files(name: str) -> NoReturn:
    raise InputError(
        f"a whole file must decode without your module, so it cannot use the code {name}; take one "
        f"of {', '.join(CODES)}"
    )


def is_ours(code: "Code") -> bool:
    """Whether its name alone would make the same code. A subclass may add to ours, and no more."""
    if code.name not in CODES or not isinstance(code, CODES[code.name]):
        return False
    if type(code) is CODES[code.name]:
        return True
    methods = "message_in", "order_for", "profile_for", "codeword"
    if any(getattr(type(code), one) is not getattr(CODES[code.name], one) for one in methods):
        return False
    return code.size == CODES[code.name](code.shape.q, code.shape.l, code.distance).size


@typed
def make_code(
    name: str,
    q: int,
    l: int,
    *,
    distance: int = 1,
    repository: str | os.PathLike[str] | None = None,
    max_length: int | None = None,
    forbid: Words = (),
    fold: bool = False,
) -> "Code":
    """Make a code by its name.

    Args:
        name: "paper", "systematic", "full", "gluing" or "tight"; or "MODULE:NAME" for a code of
            your own, from a module that is installed or in the current folder.
        q: The number of letters, at least 3.
        l: The window, at least 2.
        distance: The least number of swaps of neighbours between two codewords.
        repository: For the paper's code, a repository file or a `build` run to start from.
        max_length: For the full code, keep only the orders that a string of at most this many
            letters can have. Its profiles may then leave out the rarest gram.
        forbid: Words that no string may hold, as in `Model`.
        fold: Count each gram together with its mirror, as in `Model`.

    Returns:
        The code, whose messages are the numbers from 0 to its `size - 1`.

    Raises:
        InputError: There is no such code, or it cannot have this size or distance.

    Example:
        >>> code = make_code("systematic", 4, 2, distance=3)
        >>> code.decode(code.codeword(2024).order)
        2024
    """
    if is_users_code(name):
        from rmcore.codes.users.loading import load_code

        if repository is not None or max_length is not None:
            raise InputError(f"the code {name} takes no repository, and no limit on length")
        shape = model_of(q, l, forbid, fold)
        return load_code(name, shape, whole("the distance", distance, 1), os.getcwd())
    if repository is not None and not CODES[name].takes_repository:
        raise InputError(f"the {name} code takes no repository")
    shape = model_of(q, l, forbid, fold)
    CODES[name]._check_model(shape)
    model: dict[str, Any] = {"forbid": shape.forbid, "fold": shape.fold}
    if max_length is not None:
        if name != "full":
            raise InputError(f"a limit on length goes with the full code, and not the {name} code")

        from rmcore.codes.full.limited import LimitedCode

        return LimitedCode(q, l, distance, max_length, **model)
    make: Callable[..., Code] = CODES[name]
    if repository is None:
        return make(q, l, distance, **model)

    from rmcore.repository import load_repository

    return make(q, l, distance, load_repository(repository))
