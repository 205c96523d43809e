"""The codes, one to a file, which turn messages into profiles and orders back into messages."""

from typing import TYPE_CHECKING

from rmcore.lazy import on_first_use

if TYPE_CHECKING:
    from rmcore.codes.algorithms import Information, algorithm_1, algorithm_2
    from rmcore.codes.catalogue import make_code
    from rmcore.codes.code import Code, Codeword, DecodeError
    from rmcore.codes.distances import kendall_distance
    from rmcore.codes.full.every_order import FullCode
    from rmcore.codes.gluing import GluingCode
    from rmcore.codes.paper import PaperCode
    from rmcore.codes.systematic import SystematicCode
else:
    __getattr__ = on_first_use(
        __name__,
        "catalogue",
        "code",
        "distances",
        "algorithms",
        "paper",
        "systematic",
        "full.every_order",
        "gluing",
    )

__all__ = [
    "Code",
    "Codeword",
    "DecodeError",
    "FullCode",
    "GluingCode",
    "Information",
    "PaperCode",
    "SystematicCode",
    "algorithm_1",
    "algorithm_2",
    "kendall_distance",
    "make_code",
]
