"""The codes by name. Every command reads the names, so importing this loads no code."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from rmcore.arguments import typed
from rmcore.errors import InputError, one_of
from rmcore.lazy import Catalogue

if TYPE_CHECKING:
    from rmcore.codes.code import Code

CODES: "Catalogue[Code]" = Catalogue(
    paper="rmcore.codes.paper:PaperCode",
    systematic="rmcore.codes.systematic:SystematicCode",
    full="rmcore.codes.full:FullCode",
    gluing="rmcore.codes.gluing:GluingCode",
)


@typed
def make_code(
    name: str,
    q: int,
    l: int,
    *,
    distance: int = 1,
    repository: str | os.PathLike[str] | None = None,
    max_length: int | None = None,
) -> "Code":
    """Make a code by its name.

    Args:
        name: "paper", "systematic", "full" or "gluing".
        q: The number of letters, at least 3.
        l: The window, at least 2.
        distance: The least number of swaps of neighbours between two codewords.
        repository: For the paper's code, a repository file or a `build` run to start from.
        max_length: For the full code, keep only the orders that a string of this many letters can
            have. Its profiles then leave out the rarest gram.

    Returns:
        The code, whose messages are the numbers from 0 to its `size - 1`.

    Raises:
        InputError: There is no such code, or it cannot have this size or distance.

    Example:
        >>> code = make_code("systematic", 4, 2, distance=3)
        >>> code.decode(code.codeword(2024).order)
        2024
    """
    one_of("the code", name, CODES)
    if repository is not None and not CODES[name].takes_repository:
        raise InputError(f"the {name} code takes no repository")
    if max_length is not None:
        if name != "full":
            raise InputError(f"a limit on length goes with the full code, and not the {name} code")

        from rmcore.codes.limited import LimitedCode

        return LimitedCode(q, l, distance, max_length)
    make: Callable[..., Code] = CODES[name]
    if repository is None:
        return make(q, l, distance)

    from rmcore.repository import load_repository

    return make(q, l, distance, load_repository(repository))
