"""The docs' tables of constructs and pools, and the picture of a construct's counts."""

import csv
import random
import tempfile
from pathlib import Path

import constructs
import pools
from matplotlib.figure import Figure

import rankmod
from jobs.reports.rows import Row
from jobs.reports.style import COLOURS
from jobs.reports.tables import Cells
from rmcore.counting.intervals import binomial_interval


def _rows(table: Path) -> list[Row]:
    with table.open() as file:
        return list(csv.DictReader(file))


def _share(hits: str, trials: str) -> str:
    low, high = binomial_interval(int(hits), int(trials))
    return f"{hits} of {trials} ({low:.0%} to {high:.0%})"


def construct_cells() -> Cells:
    lines: dict[tuple[str, str], list[str]] = {}
    for row in _rows(constructs.TABLE):
        reads = "ART, 150 letters" if row["reader"] == "ART" else f"`{row['reader']}`, whole"
        template = f"flanks of {row['flank']}" if int(row["flank"]) else "a plasmid"
        lines.setdefault((reads, template), []).append(_share(row["right"], row["messages"]))
    body = ([*setting, *shares, ""][:4] for setting, shares in lines.items())
    return [["reads", "template", "folded", "plain"], *body]


def pool_cells() -> Cells:
    lines: dict[tuple[str, str], list[str]] = {}
    for row in _rows(pools.TABLE):
        channel = row["channel"] if row["channel"] == pools.UNIFORM else f"`{row['channel']}`"
        share = _share(row["restored"], row["trials"])
        lines.setdefault((channel, f"{row['coverage']}x"), []).append(share)
    body = ([*setting, *shares, ""][:4] for setting, shares in lines.items())
    return [["channel", "mean coverage", "files of 3 kB", "files of 100 kB"], *body]


def _guide_s_run() -> tuple[rankmod.Code, rankmod.Retrieved]:
    """The same steps as in the guide."""
    code = rankmod.make_code("tight", 4, 3, fold=True)
    backbone = "".join(random.Random(1).choices("ACGT", k=2686))
    with tempfile.TemporaryDirectory() as folder:
        template, run = Path(folder, "plasmid.fa"), Path(folder, "run.fa")
        template.write_text(f">plasmid\n{backbone[:400]}N{backbone[400:]}\n")
        message = rankmod.message_of_text(code, "Hi there")
        construct = rankmod.encode_construct(code, message, template=template).letters
        sampling = rankmod.Sampling(coverage=100, read_length=None, both_strands=True)
        reads = rankmod.load_channel("nanopore-noisy").reads(construct, sampling, seed=1)
        run.write_text("".join(f">read\n{read}\n" for read in reads))
        return code, rankmod.decode_construct(code, run, template=template)


def counts_figure(figure: Figure, _: list[Row]) -> None:
    code, found = _guide_s_run()
    word = code.codeword(found.message, shortest=True)
    grams = code.shape.spell_order(word.order).split("<")
    axes = figure.subplots()
    axes.bar(grams, [word.profile[gram] for gram in word.order], color="0.85", label="written")
    axes.plot([found.counts[gram] for gram in word.order], "o", color=COLOURS[0], label="read")
    axes.set(xlabel="gram, counted with its mirror, in the codeword's order", ylabel="count")
    axes.tick_params("x", rotation=90)
    axes.margins(x=0.01)
    axes.grid(False, axis="x")
    axes.legend()
