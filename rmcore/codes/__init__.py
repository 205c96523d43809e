"""The codes. Each turns messages `0 .. size-1` into profiles, and orders back into messages."""

import os

from rmcore.codes.algorithms import Information, algorithm_1, algorithm_2
from rmcore.codes.code import Code, Codeword, DecodeError
from rmcore.codes.full import FullCode
from rmcore.codes.paper import PaperCode
from rmcore.codes.systematic import SystematicCode
from rmcore.errors import InputError, one_of
from rmcore.repository import load_repository

__all__ = [
    "Code",
    "Codeword",
    "DecodeError",
    "FullCode",
    "Information",
    "PaperCode",
    "SystematicCode",
    "algorithm_1",
    "algorithm_2",
    "make_code",
]


def make_code(
    name: str,
    q: int,
    l: int,
    *,
    distance: int = 1,
    repository: str | os.PathLike[str] | None = None,
) -> Code:
    """The code of this name. `repository` is a file or a `build` run, for the paper's code."""
    one_of("the code", name, ("paper", "systematic", "full"))
    if name == "paper":
        return PaperCode(q, l, distance, load_repository(repository))
    if distance != 1 or repository is not None:
        raise InputError(f"only the paper's code takes a distance or a repository, not {name}")
    return SystematicCode(q, l) if name == "systematic" else FullCode(q, l)
