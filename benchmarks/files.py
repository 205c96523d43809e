"""Whole files: time, memory, and the density that picks the default code."""

import random
import tempfile
from pathlib import Path

from measure import command, linprog_seconds, show

from rmcore import Size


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


def files() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        round_trip(folder, 1)  # compile
        call = linprog_seconds(Size(4, 2))
        small, large = round_trip(folder, 100_000), round_trip(folder, 1_000_000)
        for verb, a, b in zip(("encode", "decode"), small, large, strict=True):
            note = f"{a.seconds:.1f} s, linprog {call * 1e6:.0f} us"
            show(f"`{verb}` 100 kB, in linprog calls", a.seconds / call, high=20_000, note=note)
            show(f"`{verb}` time, 1 MB / 100 kB", b.seconds / a.seconds, high=10)
            note = f"{a.driver_mb:.0f} MB, {b.driver_mb:.0f} MB"
            show(f"`{verb}` memory, 1 MB / 100 kB", b.driver_mb / a.driver_mb, high=10, note=note)
        show("bits a letter at 1 MB, by default", large[0].answer["bits_per_letter"])
        (folder / "file").write_bytes(random.Random(0).randbytes(10_000))
        for code, l in (("systematic", 2), ("paper", 2), ("full", 2), ("systematic", 3)):
            words = "--code", code, "-l", l, "-o", folder / "dna", "--force"
            made = command("encode", folder / "file", *words).answer
            note = f"median {made['median']:,} letters"
            show(f"bits a letter at 10 kB, {code} (4,{l})", made["bits_per_letter"], note=note)
