"""The one table of our codes, and the value that names any code. Importing this loads none."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NoReturn

from rmcore.arguments import typed
from rmcore.errors import InputError, RankmodError, one_of, whole
from rmcore.lazy import Catalogue
from rmcore.orders.grams import Size
from rmcore.orders.models import Words, model_of

if TYPE_CHECKING:
    from rmcore.codes.code import Code
    from rmcore.codes.users.origins import Loaded, Origin

CODES: "Catalogue[Code]" = Catalogue(
    paper="rmcore.codes.paper:PaperCode",
    systematic="rmcore.codes.systematic:SystematicCode",
    full="rmcore.codes.full.every_order:FullCode",
    gluing="rmcore.codes.gluing:GluingCode",
    tight="rmcore.codes.tight.tight_code:TightCode",
)


def is_users_name(name: str) -> bool:
    return bool(re.fullmatch(r"\w+(\.\w+)*:\w+", name))


@dataclass(frozen=True)
class CodeSpec:
    """A code's name and options: all that it takes to load it, here or on a worker.

    A user's code is named MODULE:NAME. It has an `origin` once its user has called for it, so one
    from a stored plan has none.
    """

    name: str
    shape: Size
    distance: int = 1
    max_length: int | None = None
    repository: str | os.PathLike[str] | None = None
    origin: "Origin | None" = None

    def __post_init__(self) -> None:
        if re.search(r"\.py(:|$)", self.name):
            raise InputError(
                f"name a module, and not a file: mine:MyCode for mine.py, not {self.name!r}"
            )
        if self.is_users:
            if self.repository is not None or self.max_length is not None:
                raise InputError(
                    f"the code {self.name} takes no repository, and no limit on length"
                )
            return
        one_of("the code", self.name, [*CODES, "MODULE:NAME"])
        if self.repository is not None and not CODES[self.name].takes_repository:
            raise InputError(f"the {self.name} code takes no repository")
        CODES[self.name]._check_model(self.shape)
        if self.max_length is not None and self.name != "full":
            raise InputError(
                f"a limit on length goes with the full code, and not the {self.name} code"
            )

    @classmethod
    def of(cls, code: "Code") -> "CodeSpec":
        """A user's object is tried, and packed as it is now."""
        kind = type(code)
        if kind.__module__.startswith("rmcore."):
            return cls(code.name, code.shape, code.distance, code.max_length)

        from rmcore.codes.users.origins import of_object

        origin = of_object(code)
        return cls(f"{kind.__module__}:{kind.__name__}", code.shape, code.distance, origin=origin)

    @property
    def is_users(self) -> bool:
        return is_users_name(self.name)

    @property
    def rough_cost(self) -> tuple[float, float]:
        """Seconds and letters for a string. A user's class may not be there to ask."""
        return CODES["systematic" if self.is_users else self.name]._rough_cost(self.shape)

    def with_origin(self) -> "CodeSpec":
        """This runs a user's code, so it is only for one that the user has just named."""
        from rmcore.codes.users import origins

        if self.origin:
            return replace(self, origin=origins.renewed(self.origin))
        return replace(self, origin=origins.of_module(self.name, self.shape, self.distance))

    def loaded(self) -> "Loaded":
        """A user's code from its origin, with the watch on what it reads."""
        from rmcore.codes.users.origins import loaded_from

        if not self.origin:
            raise InputError(f"the code {self.name} has not been loaded; give this job to `run`")
        return loaded_from(self.origin, self.name, self.shape, self.distance)

    @contextmanager
    def in_use(self) -> Iterator["Code"]:
        """What a user's code reads meanwhile is noted, and its errors get their file and line."""
        if not self.is_users:
            yield self.load()
            return

        from rmcore.codes.users.blame import blaming

        code, watch = self.loaded()
        with blaming(type(code), "the code failed", passes=RankmodError), watch.on():
            yield code

    def load(self) -> "Code":
        if self.is_users:
            return self.loaded().code
        q, l = self.shape.q, self.shape.l
        model: dict[str, Any] = {"forbid": self.shape.forbid, "fold": self.shape.fold}
        if self.max_length is not None:
            from rmcore.codes.full.limited import LimitedCode

            return LimitedCode(q, l, self.distance, self.max_length, **model)
        make: Callable[..., Code] = CODES[self.name]
        if self.repository is None:
            return make(q, l, self.distance, **model)

        from rmcore.repository import load_repository

        return make(q, l, self.distance, load_repository(self.repository))


def bits_of_each(shape: Size | None, known: dict[str, Any]) -> dict[str, float]:
    """For `bounds`: those of our codes that exist there."""
    bits = {name: kind._bits_at(shape, known) for name, kind in CODES.items()}
    return {name: value for name, value in bits.items() if value is not None}


def refuse_for_files(name: str) -> NoReturn:
    raise InputError(
        f"a whole file must decode without your module, so it cannot use the code {name}; take one "
        f"of {', '.join(CODES)}"
    )


def name_for_files(code: "Code") -> str:
    """The name that alone makes the same code. A subclass may add to ours, and no more."""
    methods = "message_in", "order_for", "profile_for", "codeword"
    for name, ours in CODES.items():
        if type(code) is ours:
            return name
        is_alike = all(getattr(type(code), one) is getattr(ours, one) for one in methods)
        if is_alike and code.size == ours(code.shape.q, code.shape.l, code.distance).size:
            return name
    refuse_for_files(type(code).__name__)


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
    spec = CodeSpec(name, model_of(q, l, forbid, fold), distance, max_length, repository)
    if not spec.is_users:
        return spec.load()

    from rmcore.codes.users.loading import load_code

    return load_code(name, spec.shape, whole("the distance", distance, 1), os.getcwd())[0]
