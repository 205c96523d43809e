"""Which orders a string can have, with a proof either way."""

from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.chains import decide_chain
from rmcore.feasibility.checks.one_order import Checked, check
from rmcore.feasibility.checks.order_files import CheckedFile, check_file
from rmcore.feasibility.lengths.shortest import Shortest, shortest_profile
from rmcore.feasibility.verdicts import Verdicts, decide, decide_many

__all__ = [
    "Checked",
    "CheckedFile",
    "Shortest",
    "Verdict",
    "Verdicts",
    "check",
    "check_file",
    "decide",
    "decide_chain",
    "decide_many",
    "shortest_profile",
]
