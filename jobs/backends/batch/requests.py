"""What a user's own directives ask for, where that bears on ours."""

import re

from rmcore.errors import InputError

_SEVERAL = r"0*(?:[2-9]|[1-9][0-9])"  # the start of a number above 1
_NODES = {
    "slurm": rf"\s(-N *|--nodes[= ])({_SEVERAL}|1-{_SEVERAL})",
    "pbs": rf"\b(select|nodes)=({_SEVERAL}|[^\s,]*\+)",
    "lsf": rf"\s-nnodes +{_SEVERAL}|span\[(ptile|block|hosts=(-1|{_SEVERAL}))",
}
_TASKS = rf"\s(-n *|--ntasks[= ]){_SEVERAL}"
_ARRAYS = {"slurm": r"\s(-a|--array)", "pbs": r"\s-[Jt]\s", "sge": r"\s-t\s", "lsf": r"\s-J *\S+\["}


def asks_for_memory(directives: str) -> bool:
    return bool(re.search(r"\s--mem(-per-[cg]pu)?[= ]", directives))


def memory_by_core(directives: str) -> int | None:
    """SLURM's --mem-per-cpu, in bytes."""
    found = re.search(r"(?i)\s--mem-per-cpu[= ]([1-9][0-9]{0,12})([kmgt]?)", directives)
    return int(found[1]) << 10 * (1 + "kmgt".index(found[2].lower() or "m")) if found else None


def check_one_node(system: str, requests: str) -> None:
    """A script runs once, on one node. Anything more would be paid for and left idle."""
    found = re.search(_NODES[system], requests) if system in _NODES else None
    if system == "slurm" and not re.search(r"\s(-N *|--nodes[= ])1", requests):
        found = found or re.search(_TASKS, requests)
    if found:
        raise InputError(
            f"'{found[0].strip()}' can spread a job over several nodes, and its workers would use "
            "only the first. Set `cores` to one node's, and `max_jobs` to the number of nodes."
        )
    if re.search(_ARRAYS[system], requests):
        raise InputError("a directive makes each job an array. Set `max_jobs`, or use --part.")
