"""Which orders a string can have, with a proof either way."""

from typing import TYPE_CHECKING

from rmcore.lazy import on_first_use

if TYPE_CHECKING:
    from rmcore.feasibility.certificates import Verdict
    from rmcore.feasibility.chains import decide_chain
    from rmcore.feasibility.checks.one_order import Checked, check
    from rmcore.feasibility.checks.order_files import CheckedFile, check_file
    from rmcore.feasibility.lengths.many import ShortestMany, shortest_many
    from rmcore.feasibility.lengths.shortest import Shortest, shortest_profile
    from rmcore.feasibility.pending import Verdicts
    from rmcore.feasibility.verdicts import decide, decide_many
else:
    # The one that loads numba comes last.
    _HOMES = "verdicts", "chains", "checks.one_order", "lengths.shortest", "lengths.many"
    __getattr__ = on_first_use(__name__, *_HOMES, "checks.order_files")

__all__ = [
    "Checked",
    "CheckedFile",
    "Shortest",
    "ShortestMany",
    "Verdict",
    "Verdicts",
    "check",
    "check_file",
    "decide",
    "decide_chain",
    "decide_many",
    "shortest_many",
    "shortest_profile",
]
