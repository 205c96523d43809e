"""The commands about whole files and reads."""

import sys
from dataclasses import asdict
from itertools import groupby
from typing import Annotated

import typer

from cli.options import Alphabet, CodeName, Distance, Force, Json, Margin, Window
from cli.output import emit
from rmcore import Size

app = typer.Typer()
Reads = Annotated[list[str], typer.Argument(metavar="READS...", help="FASTA or FASTQ files.")]
Output = Annotated[str, typer.Option("-o", "--out", metavar="FILE", help="The file to write.")]


@app.command()
def encode(
    file: Annotated[str, typer.Argument(metavar="FILE")],
    out: Output,
    q: Alphabet = 4,
    l: Window = 2,
    code: CodeName = "systematic",
    distance: Distance = 1,
    margin: Margin = 2,
    tolerance: Annotated[
        float, typer.Option(help="The share of molecules that may be lost or wrong.")
    ] = 0.05,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write a file as DNA, one FASTA record for each molecule."""
    from rmcore.codes import make_code
    from rmcore.dna import encode_file

    inner = make_code(code, q, l, distance=distance)
    made = encode_file(file, out, inner, margin=margin, tolerance=tolerance, force=force)
    words = (
        f"{made.bytes:,} bytes in {made.molecules:,} molecules, {made.letters:,} letters in all\n"
        f"Lengths {made.shortest:,} to {made.longest:,}, median {made.median:,}; "
        f"GC content {made.gc_content:.1%}; longest run {made.longest_run}\n"
        f"{made.bits_per_letter:.4f} bits a letter, with the checksum and the outer code"
    )
    emit(as_json, asdict(made), words)


@app.command()
def decode(
    reads: Reads,
    out: Output,
    substitutions: Annotated[
        float, typer.Option(help="Correct the counts for this rate of substitutions.")
    ] = 0.0,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Restore a file from its molecules, or from their reads."""
    from rmcore.dna import decode_files

    found = decode_files(reads, out, substitutions=substitutions, force=force)
    data = asdict(found)
    data["bytes"] = len(data.pop("data"))
    words = (
        f"Restored {data['bytes']:,} bytes, and their checksum holds. Of {found.molecules:,} "
        f"molecules, {found.lost:,} had no reads and {found.unreadable:,} gave no codeword."
    )
    skipped = f"\n{found.unnamed_reads:,} reads named no molecule of this file."
    emit(as_json, data, words + skipped * bool(found.unnamed_reads))


@app.command()
def profile(
    reads: Annotated[
        list[str],
        typer.Argument(metavar="READS...", help="FASTA, FASTQ, or Jellyfish or KMC tables."),
    ],
    l: Window,
    q: Alphabet = 4,
    orient: Annotated[
        bool, typer.Option("--orient", help="Turn the reads of one molecule to one strand.")
    ] = False,
    circular: Annotated[
        bool, typer.Option("--circular", help="Each record is a circular string.")
    ] = False,
    molecule: Annotated[int | None, typer.Option(help="Count this molecule's reads only.")] = None,
    as_json: Json = False,
) -> None:
    """Count the grams of reads, and give their order."""
    size = Size(q, l)

    from rmcore.dna import profile_files

    found = profile_files(size, reads, orient=orient, circular=circular, molecule=molecule)
    count = found.profile.__getitem__
    order = sorted(range(size.grams), key=count)
    groups = [list(map(size.spell, group)) for _, group in groupby(order, count)]
    for note in found.notes:
        print(note, file=sys.stderr)
    data = {"q": q, "l": l, **asdict(found), "order": list(map(size.spell, order))}
    lines = [f"{size.spell(gram)} {count(gram)}" for gram in range(size.grams)]
    lines.append("Order: " + "<".join(map("=".join, groups)))
    emit(as_json, data | {"ties": [one for one in groups if len(one) > 1]}, "\n".join(lines))
