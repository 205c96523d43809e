"""What errors and a lab's limits cost. No time here is set against a peer's."""

import random
import statistics
import time
from contextlib import suppress

from measure import show

from rmcore import InputError
from rmcore.codes import Code, make_code
from rmcore.dna import Pool, encode_bytes, encode_message, profile_of

_STRINGS = 1000


def _with_substitutions(letters: str, substitutions: int, rng: random.Random) -> str:
    """A molecule that was made wrongly, in exactly so many places. This is no error of a read."""
    changed = list(letters)
    for place in rng.sample(range(len(letters)), substitutions):
        changed[place] = rng.choice("ACGT".replace(letters[place], ""))
    return "".join(changed)


def _survives(code: Code, substitutions: int, rng: random.Random) -> bool:
    """The wrong molecule's grams are counted with no error."""
    message = rng.randrange(code.size)
    letters = encode_message(code, message, shortest=True).sequence
    made = _with_substitutions(letters, substitutions, rng)
    with suppress(InputError):
        return code.decode_counts(profile_of(code.shape, made)) == message
    return False


def molecule_errors() -> None:
    for name, l, fold in (("systematic", 2, False), ("tight", 3, True), ("tight", 3, False)):
        code, rng = make_code(name, 4, l, fold=fold), random.Random(0)
        for substitutions in (1, 2):
            broken = sum(not _survives(code, substitutions, rng) for _ in range(_STRINGS))
            measure = f"{name} code at {code.shape}, strings broken by {substitutions}"
            show(measure, broken, note=f"of {_STRINGS:,}")


def lab_limits() -> None:
    data = random.Random(0).randbytes(100_000)
    list(encode_bytes(data[:5000], pool=Pool()))
    for max_run, gc in ((5, "35-65"), (4, "40-60"), (3, "40-60"), (3, "45-55")):
        began = time.perf_counter()
        pool = Pool(max_run=max_run, gc=gc)
        lengths = [len(letters) for _, letters in encode_bytes(data, pool=pool)]
        note = f"{time.perf_counter() - began:.1f} s"
        show(
            f"mean letters with runs of {max_run} and {gc}% GC", statistics.mean(lengths), note=note
        )
