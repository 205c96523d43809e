"""The ways in which a run can stop short."""

import os
import re

from rmcore.errors import RankmodError


class RunFailed(RankmodError):
    """The run stopped on a fault. Its finished shards are kept."""


class Interrupted(RankmodError):
    """The run was stopped on purpose. Its finished shards are kept."""


class DamagedShard(RankmodError):
    """A shard file that cannot be trusted."""


def describe(error: BaseException) -> str:
    """One error as text that is safe to store and to log."""
    text = str(error) if isinstance(error, RankmodError) else f"{type(error).__name__}: {error}"
    return without_secrets(text)


def without_secrets(text: str) -> str:
    for name, value in os.environ.items():
        if len(value) >= 6 and re.search("SECRET|TOKEN|PASSWORD|ACCESS_KEY|_KEY$", name.upper()):
            text = text.replace(value, "***")
    return re.sub(r"(://)[^/\s]*@", r"\1***@", text)
