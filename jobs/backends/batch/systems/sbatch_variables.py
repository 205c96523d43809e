"""The variables that `sbatch` takes for options. Each of them beats a directive in the script."""

import os
import re

# From sbatch(1). Any other SBATCH_A_B stands for --a-b.
_RENAMED = {
    "SBATCH_MEM_PER_NODE": "mem",
    "SBATCH_REQ_SWITCH": "switches",
    "SBATCH_TIMELIMIT": "time",
    "SBATCH_WAIT4SWITCH": "switches",
    "SLURM_CLUSTERS": "clusters",
    "SLURM_HINT": "hint",
}
_SHORT = {
    "A": "account",
    "C": "constraint",
    "G": "gpus",
    "M": "clusters",
    "O": "overcommit",
    "S": "core-spec",
    "c": "cpus-per-task",
    "e": "error",
    "i": "input",
    "k": "no-kill",
    "m": "distribution",
    "o": "output",
    "p": "partition",
    "q": "qos",
    "s": "oversubscribe",
    "t": "time",
}
# Ways to ask for one thing.
_RIVALS = (
    {"mem", "mem-per-cpu", "mem-per-gpu"},
    {"cpus-per-task", "cpus-per-gpu"},
    {"exclusive", "oversubscribe"},
    {"requeue", "no-requeue"},
    {"hint", "threads-per-core"},
    {"core-spec", "thread-spec"},
)
# An option may be cut short, as in --part. These are whole, though they begin others.
_WHOLE = {"mem", "gres", "gpus", "wait"}


def options_set() -> dict[str, str]:
    """By variable, the option that it sets."""
    return {
        name: _RENAMED.get(name) or name.removeprefix("SBATCH_").lower().replace("_", "-")
        for name in os.environ
        if name.startswith("SBATCH_") or name in _RENAMED
    }


def overridden(script: str) -> set[str]:
    """The variables that set something that the script's directives state."""
    directives = " ".join(re.findall(r"(?m)^#SBATCH(.*)", script))
    unquoted = re.sub(r""""[^"]*"|'[^']*'""", "", directives)
    stated = set(re.findall(r"\s--([\w-]+)", unquoted))
    stated |= {_SHORT[letter] for letter in re.findall(r"\s-(\w)", unquoted) if letter in _SHORT}
    beginnings = tuple(stated - _WHOLE)
    stated = stated.union(*(rivals for rivals in _RIVALS if rivals & stated))
    return {
        name
        for name, option in options_set().items()
        if option in stated or option.startswith(beginnings)
    }
