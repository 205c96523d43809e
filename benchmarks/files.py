"""Whole files: time, memory, and the density that picks the default code."""

import gzip
import random
import sys
import tempfile
from functools import partial
from pathlib import Path

import dnaio
from lengths import glpk_seconds
from measure import Timed, command, fastest, in_turns, show

from rmcore import Size

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
import sequencer


def round_trip(folder: Path, size: int) -> list:
    """Encode, then decode with one molecule in twenty lost, so that the outer code works."""
    data = random.Random(size).randbytes(size)
    (folder / "file").write_bytes(data)
    made = command("encode", folder / "file", "-o", folder / "dna", "--force", memory=True)
    records = (folder / "dna").read_text().split(">")[1:]
    del records[::20]
    (folder / "dna").write_text(">" + ">".join(records))
    read = command("decode", folder / "dna", "-o", folder / "back", "--force", memory=True)
    assert (folder / "back").read_bytes() == data
    return [made, read]


def _show_growth(step: str, small: Timed, large: Timed, most_time: float) -> None:
    """From a file of 100 kB to one of 1 MB."""
    growth = large.seconds / small.seconds
    note = f"{large.seconds:.0f} s against {small.seconds:.0f}"
    show(f"{step}: time for 1 MB over 100 kB", growth, high=most_time, note=note)
    growth = large.driver_mb / small.driver_mb
    note = f"{large.driver_mb:.0f} MB against {small.driver_mb:.0f}"
    show(f"{step}: memory for 1 MB over 100 kB", growth, high=10, note=note)


def files() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        round_trip(folder, 1)  # compile
        small, large = round_trip(folder, 100_000), round_trip(folder, 1_000_000)
        for verb, a, b in zip(("encode", "decode"), small, large, strict=True):
            _show_growth(f"{verb} named molecules", a, b, most_time=10)
        show("named molecules of 1 MB, bits a letter", large[0].answer["bits_per_letter"])


def densities() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "file").write_bytes(random.Random(0).randbytes(10_000))
        for code, l in (("systematic", 2), ("paper", 2), ("full", 2), ("systematic", 3)):
            words = "--code", code, "-l", l, "-o", folder / "dna", "--force"
            made = command("encode", folder / "file", *words).answer
            note = f"median {made['median']:,} letters"
            show(f"bits a letter at 10 kB, {code} (4,{l})", made["bits_per_letter"], note=note)


def _sequenced(folder: Path, oligos: list[str], channel: str) -> list[Path]:
    paths = [folder / "R1.fastq", folder / "R2.fastq"]
    with paths[0].open("w") as first, paths[1].open("w") as second:
        if channel == "whole reads":
            first.writelines(f">read\n{read}\n" for read in sequencer.whole(oligos))
            return paths[:1]
        for one, other in sequencer.pairs(oligos):
            first.write(sequencer.record(one))
            second.write(sequencer.record(other))
    return paths


def pool_trip(folder: Path, size: int) -> dict[str, Timed]:
    (folder / "file").write_bytes(data := random.Random(size).randbytes(size))
    words = "encode", folder / "file", "--pool", "-o", folder / "pool", "--force"
    timed = {"encode a pool": command(*words, memory=True)}
    oligos = (folder / "pool").read_text().split()[1::2]
    for channel in ("pairs", "whole reads"):
        words = "decode", *_sequenced(folder, oligos, channel), "-o", folder / "back", "--force"
        timed[f"decode it from {channel}"] = command(*words, memory=True)
        assert (folder / "back").read_bytes() == data
    return timed


def pools() -> None:
    with tempfile.TemporaryDirectory() as name:
        _, small, large = (pool_trip(Path(name), size) for size in (1, 100_000, 1_000_000))
    made = small["encode a pool"].answer
    note = f"{made['molecules']:,} oligos, median {made['median']} letters"
    show("pool of 100 kB, bits a letter", made["bits_per_letter"], 0.09, note=note)
    for step, a in small.items():
        if step.startswith("decode"):
            bad = 100 * (a.answer["lost"] + a.answer["unreadable"]) / a.answer["molecules"]
            show(f"{step}, % of oligos lost or unreadable", bad, note="the file came back")
        _show_growth(step, a, large[step], most_time=12)


def largest_pool() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "file").write_bytes(random.Random(0).randbytes(16 << 20))
        made = command("encode", folder / "file", "--pool", "-o", folder / "pool", memory=True)
    note = f"{made.answer['molecules']:,} oligos, {made.driver_mb:,.0f} MB"
    show("encode a pool of 16 MiB, seconds", made.seconds, note=note)


def _read_with_dnaio(paths: list[Path]) -> None:
    with dnaio.open(*paths, open_threads=0) as pairs:
        for _ in pairs:
            pass


def pool_speed() -> None:
    """Our times are those of whole commands. Encoding and dnaio use one core, and decoding two."""
    data = random.Random(0).randbytes(200_000)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "file").write_bytes(data)
        words = "encode", folder / "file", "--pool", "-o", folder / "pool", "--force"
        ours = fastest(lambda: command(*words), command(*words).answer["molecules"])
        theirs = glpk_seconds(Size(4, 2))
        note = f"{ours * 1e6:.0f} us against {theirs * 1e6:.0f}"
        show(
            "`encode --pool`, time for an oligo over one GLPK solve",
            ours / theirs,
            high=1,
            note=note,
        )
        plain = _sequenced(folder, (folder / "pool").read_text().split()[1::2], "pairs")
        paths = [path.with_suffix(".fastq.gz") for path in plain]
        for source, target in zip(plain, paths, strict=True):
            target.write_bytes(gzip.compress(source.read_bytes(), 4))
        decode = partial(command, "decode", *paths, "-o", folder / "back", "--force")
        ours, theirs = in_turns([decode, partial(_read_with_dnaio, paths)], 1)
        assert (folder / "back").read_bytes() == data
    note = f"{ours:.1f} s against {theirs:.1f}"
    show(
        "`decode` of 200 kB from gzipped pairs, time over dnaio's reading",
        ours / theirs,
        high=2,
        note=note,
    )


def long_record() -> None:
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "long.fa.gz")
        path.write_bytes(gzip.compress(b">long\n") + gzip.compress(b"ACGTT" * 200_000) * 600)
        found = command("profile", path, "-l", 2, memory=True)
    note = f"{found.seconds:.0f} s"
    show("`profile` of one record of 6e8 letters, MB", found.driver_mb, high=500, note=note)
