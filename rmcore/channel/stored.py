"""A channel as JSON, in a file or in a plan. See docs/reference/formats.md."""

import hashlib
import json
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

from rmcore.arguments import typed
from rmcore.channel.channels import RATES, Channel
from rmcore.channel.fitted import CERTAIN, CONTEXT, Chances, FittedChannel, Outcomes
from rmcore.errors import InputError, check_format
from rmcore.io.text import Source, name_of, read_text
from rmcore.orders.grams import Size

FORMAT = 1
SHIPPED = "nanopore", "nanopore-noisy", "novaseq"
NAME = re.compile(r"[\w.+-]{1,60}")
_FOLDER = Path(__file__).parents[1] / "data" / "channels"
_TABLES = "read_as", "read_as_in_burst", "inserted", "inserted_in_burst", "further"
_ROW = re.compile(r"[0-9]{1,7}( [0-9]{1,7}){4}")


@cache
def _labels(table: str) -> list[str]:
    size = Size(4, 1 if table == "further" else CONTEXT)
    return [size.spell(word) for word in range(size.grams)]


def as_json(channel: Channel) -> dict[str, Any]:
    if not isinstance(channel, FittedChannel):
        return {"format": FORMAT} | {name: getattr(channel, name) for name in RATES}
    rows = (" ".join(map(str, row)) for table in channel.chances for row in table)
    tables = {table: {label: next(rows) for label in _labels(table)} for table in _TABLES}
    return {"format": FORMAT, "name": channel.name} | tables


def _outcomes(table: str, label: str, row: Any) -> Outcomes:
    is_row = isinstance(row, str) and _ROW.fullmatch(row)
    chances = tuple(map(int, row.split())) if is_row else ()
    if sum(chances) != CERTAIN:
        raise InputError(
            f"{label} in {table!r} must have five whole numbers that add up to {CERTAIN}, "
            f"not {row!r:.60}"
        )
    return chances


def _table(stored: dict[str, Any], table: str) -> tuple[Outcomes, ...]:
    rows, labels = stored[table], _labels(table)
    if not isinstance(rows, dict) or rows.keys() != set(labels):
        raise InputError(f"{table!r} must have one row for each of {labels[0]} to {labels[-1]}")
    return tuple(_outcomes(table, label, rows[label]) for label in labels)


def _parsed(stored: dict[str, Any]) -> Channel:
    is_uniform = not stored.keys() & set(_TABLES)
    keys = {"format", *(RATES if is_uniform else ("name", *_TABLES))}
    if lacking := sorted(keys - stored.keys()):
        raise InputError(f"it lacks {lacking[0]!r}")
    if odd := sorted(stored.keys() - keys):
        raise InputError(f"it has {odd[0]!r:.60}, which is no part of such a channel")
    if is_uniform:
        return Channel(*(stored[name] for name in RATES))
    if not (isinstance(stored["name"], str) and NAME.fullmatch(stored["name"])):
        raise InputError(f"its name must be letters, digits or .+-_, not {stored['name']!r:.80}")
    read_as, read_as_in_burst, inserted, inserted_in_burst, further = (
        _table(stored, table) for table in _TABLES
    )
    chances = Chances(read_as + read_as_in_burst, inserted + inserted_in_burst, further)
    return FittedChannel(name=stored["name"], chances=chances)


def from_json(stored: Any, what: str) -> Channel:
    if not isinstance(stored, dict):
        raise InputError(f"{what} is damaged: it holds no JSON object")
    check_format(what, stored.get("format"), FORMAT)
    try:
        return _parsed(stored)
    except InputError as error:
        raise InputError(f"{what} is damaged: {error}") from None


def _read(source: Source) -> Channel:
    what = f"the channel {name_of(source)}"
    text = read_text(source)
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{what} is damaged, or is not JSON: {error}") from None
    return from_json(stored, what)


@cache
def _shipped(name: str) -> Channel:
    return _read(_FOLDER / f"{name}.json")


@typed
def load_channel(source: Source) -> Channel:
    """Load a channel that ships with rankmod, or one that `fit_channel` wrote.

    Args:
        source: "nanopore", "nanopore-noisy" or "novaseq"; or else a file.

    Returns:
        The channel. The three rates of a fitted one are those that it has on random DNA.

    Raises:
        InputError: There is no such channel, or its file is damaged.

    Example:
        >>> len(list(load_channel("nanopore").reads("ACGTTGCA" * 25, Sampling(coverage=30))))
        60
    """
    if source in SHIPPED:
        return _shipped(str(source))
    if source != "-" and not os.path.exists(source):
        raise InputError(
            f"the channel must be one of {', '.join(SHIPPED)}, or a file that `rankmod fit` wrote, "
            f"and there is no file {os.fspath(source)!r}"
        )
    return _read(source)


def _is_shipped(channel: FittedChannel) -> bool:
    return channel.name in SHIPPED and channel == _shipped(channel.name)


def argument_for(channel: FittedChannel) -> str:
    """What to give `--channel`. A plan keeps no path, so a file's is a guess from its name."""
    return channel.name if _is_shipped(channel) else f"{channel.name}.json"


def label_for(channel: FittedChannel) -> str:
    """For a report, where two channels of one name must stay apart."""
    if _is_shipped(channel):
        return channel.name
    digest = hashlib.sha256(json.dumps(as_json(channel)).encode()).hexdigest()
    return f"{channel.name} [{digest[:6]}]"
