"""The commands about whole files and reads."""

from dataclasses import asdict, replace
from typing import Annotated, Any

import typer

from cli.options import (
    Alphabet,
    CodeName,
    Column,
    Distance,
    Fold,
    Forbid,
    Force,
    Json,
    Window,
    number,
    share,
)
from cli.printing import QUIET, emit, print_notes, progress_bar, summary_printer
from rmcore import InputError
from rmcore.orders.models import model_keys, model_of

app = typer.Typer()
Output = Annotated[
    str,
    typer.Option(
        "-o", "--out", metavar="FILE", help="The file to write, or '-' for standard output."
    ),
]
_READS = "FASTA, FASTQ or unaligned BAM files, or folders."


def _primer(help: str) -> Any:
    return typer.Option(metavar="LETTERS", help=f"With --pool: {help}")


@app.command()
def encode(
    file: Annotated[str, typer.Argument(metavar="FILE")],
    out: Output,
    pool: Annotated[
        bool, typer.Option("--pool", help="Make short oligos that carry their own addresses.")
    ] = False,
    forward_primer: Annotated[str | None, _primer("the start of each oligo.")] = None,
    reverse_primer: Annotated[str | None, _primer("the other primer, 5' to 3'.")] = None,
    max_length: Annotated[
        int | None, number(help="With --pool: the longest oligo, 300 by default.")
    ] = None,
    max_run: Annotated[
        int | None, number(help="With --pool: the longest run of one letter, 5 by default.")
    ] = None,
    gc: Annotated[
        str | None,
        typer.Option(metavar="LOW-HIGH", help="With --pool: the per cent of GC, 35-65 by default."),
    ] = None,
    mix_with: Annotated[
        list[str] | None,
        typer.Option(metavar="SHEET", help="With --pool: check the id against this other pool's."),
    ] = None,
    column: Column = None,
    q: Alphabet = 4,
    l: Window = 2,
    code: CodeName = "systematic",
    distance: Distance = 1,
    margin: Annotated[
        int | None, number(help="The least gap between counts: 2, or 1 in a pool.")
    ] = None,
    tolerance: Annotated[
        float, share(help="The share of molecules that may be lost or wrong.")
    ] = 0.05,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write a file as DNA: FASTA, or an order sheet if the output ends in .csv."""
    from rmcore.codes import make_code
    from rmcore.codes.catalogue import is_users_name, refuse_for_files
    from rmcore.dna import Pool, encode_file

    if is_users_name(code):
        refuse_for_files(code)
    asked = {
        "forward_primer": forward_primer,
        "reverse_primer": reverse_primer,
        "max_length": max_length,
        "max_run": max_run,
        "gc": gc,
    }
    design: dict[str, Any] = {key: value for key, value in asked.items() if value is not None}
    if design and not pool:
        raise InputError(f"--{next(iter(design)).replace('_', '-')} needs --pool")
    summarise = summary_printer(out, as_json)
    with progress_bar(QUIET) as progress:
        made = encode_file(
            file,
            out,
            make_code(code, q, l, distance=distance),
            margin=margin,
            tolerance=tolerance,
            force=force,
            pool=Pool(**design) if pool else None,
            mix_with=mix_with or (),
            column=column,
            progress=progress,
        )
    print_notes(made.notes)
    summarise(asdict(made), str(made))


@app.command()
def decode(
    reads: Annotated[list[str], typer.Argument(metavar="READS...", help=_READS)],
    out: Output,
    file_id: Annotated[
        str | None, typer.Option(metavar="ID", help="Which file, where the reads hold several.")
    ] = None,
    substitutions: Annotated[
        float, share(help="A first guess at the rate of substitutions, to correct for.")
    ] = 0.0,
    column: Column = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Restore a file from its DNA, or from reads of it."""
    from rmcore.dna import decode_files

    summarise = summary_printer(out, as_json)
    with progress_bar(QUIET) as progress:
        found = decode_files(
            reads,
            out,
            substitutions=substitutions,
            force=force,
            file_id=file_id,
            column=column,
            progress=progress,
        )
    data = asdict(found)
    data["bytes"] = len(data.pop("data"))
    print_notes(found.notes)
    summarise(data, str(replace(found, notes=())))


@app.command()
def profile(
    reads: Annotated[
        list[str],
        typer.Argument(metavar="READS...", help="FASTA, FASTQ, tables of counts, or folders."),
    ],
    l: Window,
    q: Alphabet = 4,
    forbid: Forbid = None,
    fold: Fold = False,
    orient: Annotated[
        bool, typer.Option("--orient", help="Turn the reads of one molecule to one strand.")
    ] = False,
    circular: Annotated[
        bool, typer.Option("--circular", help="Each record is a circular string.")
    ] = False,
    molecule: Annotated[int | None, number(help="Count this molecule's reads only.")] = None,
    format: Annotated[
        str | None,
        typer.Option(metavar="fasta|fastq|csv|lines|table", help="By default it is recognised."),
    ] = None,
    column: Column = None,
    as_json: Json = False,
) -> None:
    """Count the grams of reads, and give their order."""
    size = model_of(q, l, forbid or (), fold)

    from rmcore.dna import profile_files

    with progress_bar(QUIET) as progress:
        found = profile_files(
            size,
            reads,
            orient=orient,
            circular=circular,
            molecule=molecule,
            format=format,
            column=column,
            progress=progress,
        )
    print_notes(found.notes)
    data = {"q": q, "l": l, **asdict(found), "order": found.order, "ties": found.ties}
    del data["size"]
    if not size.forbid:
        del data["forbidden"]
    emit(as_json, data | model_keys(size), str(found))


@app.command()
def fit(
    reads: Annotated[list[str], typer.Argument(metavar="READS...", help=_READS)],
    reference: Annotated[
        str, typer.Option(metavar="FILE", help="The DNA that was read, as FASTA or a sheet.")
    ],
    out: Output,
    column: Column = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Learn a sequencer's errors from its reads of known DNA, for simulate --channel."""
    from rmcore.dna import fit_channel

    summarise = summary_printer(out, as_json)
    with progress_bar(QUIET) as progress:
        found = fit_channel(reads, reference, out, force=force, column=column, progress=progress)
    print_notes(found.notes)
    summarise(found.as_dict(), str(found))
