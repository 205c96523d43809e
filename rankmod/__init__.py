"""Rank-modulation codes for DNA storage: the whole public API, under one name.

Each name is imported when it is first used, so importing this package is quick.

Example:
    >>> import rankmod
    >>> size, order = rankmod.parse_order("AA<AC<CA<GA<AG<CC<CG<GC<GG")
    >>> rankmod.decide(size, order).feasible
    True
"""

from typing import TYPE_CHECKING, Any

from rankmod._packages import import_own

if TYPE_CHECKING:
    from jobs import *  # noqa: F403
    from rmcore import *  # noqa: F403
    from rmcore.channel import *  # noqa: F403
    from rmcore.codes import *  # noqa: F403
    from rmcore.counting import *  # noqa: F403
    from rmcore.dna import *  # noqa: F403
    from rmcore.feasibility import *  # noqa: F403
    from rmcore.repository import *  # noqa: F403

_NAMES = {
    "rmcore": "Size Model parse_order order_of InputError RankmodError __version__",
    "rmcore.feasibility": (
        "check Checked check_file CheckedFile decide Verdict decide_chain decide_many Verdicts "
        "shortest_profile Shortest shortest_many ShortestMany"
    ),
    "rmcore.repository": "load_repository Repository Entry",
    "rmcore.counting": "bounds Bounds rate_table",
    "rmcore.channel": "Channel Sampling load_channel",
    "rmcore.codes": (
        "make_code Code Codeword DecodeError PaperCode SystematicCode FullCode GluingCode "
        "Information algorithm_1 algorithm_2 kendall_distance"
    ),
    "rmcore.dna": (
        "encode_message Message decode_message euler_string markov_string profile_of "
        "encode_file Encoded Pool decode_files Decoded Unrecoverable encode_bytes decode_reads "
        "profile_files Counted fit_channel Fitted encode_construct Construct "
        "decode_construct Retrieved message_of_text text_of_message"
    ),
    "jobs": (
        "run resume Build Sample Count Lengths Draw Estimate Simulate status Status cancel "
        "verify Verification report Report RunFailed Interrupted "
        "RunResult BuildResult SampleResult CountResult LengthsResult DrawResult "
        "EstimateResult SimulateResult"
    ),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rankmod' has no attribute {name!r}")
    globals()[name] = getattr(import_own(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
