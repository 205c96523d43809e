"""Which orders a string can have, with a proof either way."""

from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.shortest import Shortest, shortest_profile
from rmcore.feasibility.verdicts import Verdicts, decide, decide_many

__all__ = ["Shortest", "Verdict", "Verdicts", "decide", "decide_many", "shortest_profile"]
