"""The channel, `fit` and constructs. It needs Debian's art_illumina, pbsim and minimap2."""

import subprocess
import sys
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from measure import command, in_turns, show

from rmcore.channel import Sampling, load_channel

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from dna import fasta, random_dna
from sequencer import record

_LETTERS = 50_000_000
_TURNS = 2


def _run(folder: Path, *words: object) -> None:
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(list(map(str, words)), cwd=folder, check=True, **quiet)


def _write(path: Path, reads: Iterable[str]) -> Path:
    with path.open("w", buffering=1 << 20) as file:
        file.writelines(record(read, f"read{number}") for number, read in enumerate(reads))
    return path


def _minimap2(folder: Path, preset: str, reference: Path, reads: Path) -> partial[None]:
    return partial(_run, folder, "minimap2", "-c", "-t", 1, "-x", preset, reference, reads)


def channel_speed() -> None:
    """Each side writes FASTQ."""
    molecule, coverage, channel = random_dna(100_000), 200, load_channel("nanopore")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        reference = fasta(folder / "reference.fa", [molecule])
        art = "art_illumina", "-ss", "HS25", "-na", "-l", 150, "-f", coverage, "-o", "art", "-i"
        pbsim = "pbsim", "--model_qc", "/usr/share/pbsim/models/model_qc_clr", "--depth", coverage

        def ours(read_length: int) -> None:
            sampling = Sampling(coverage, read_length, both_strands=True)
            _write(folder / "ours.fq", channel.reads(molecule, sampling))

        peers = [partial(_run, folder, *peer, reference) for peer in (art, pbsim)]
        calls = [partial(ours, 150), partial(ours, 3000), *peers]
        *own, by_art, by_pbsim = in_turns(calls, coverage * len(molecule), _TURNS)
    for length, seconds in zip((150, 3000), own, strict=True):
        note = (
            f"{seconds * 1e9:.1f} ns a letter; ART {by_art * 1e9:.0f}, pbsim {by_pbsim * 1e9:.0f}"
        )
        ratio = min(by_art, by_pbsim) / seconds
        show(f"writing reads of {length}, x the faster peer", ratio, 5, note=note)


def fit_speed() -> None:
    oligos = [random_dna(200, seed) for seed in range(100_000)]
    cases = {
        "a plasmid": ([random_dna(5000)], "nanopore-noisy", "map-ont", False),
        "100,000 oligos": (oligos, "novaseq", "sr", True),
    }
    for case, (molecules, channel, preset, linear) in cases.items():
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            reference = fasta(folder / "reference.fa", molecules)
            sampling = Sampling(_LETTERS / sum(map(len, molecules)), None, linear, True)
            reads = _write(folder / "reads.fq", load_channel(channel).reads(molecules, sampling))
            fit = partial(command, "fit", "--reference", reference, "-o", folder / "c", "--force")
            calls = [partial(fit, reads), _minimap2(folder, preset, reference, reads)]
            ours, theirs = in_turns(calls, 1, _TURNS)
            once, thrice = (fit(*[reads] * times, memory=True).driver_mb for times in (1, 3))
        show(
            f"`fit` on {case}, time over minimap2's",
            ours / theirs,
            high=3,
            note=f"{ours:.1f} s against {theirs:.1f}",
        )
        note = f"{thrice:.0f} MB against {once:.0f}"
        show("growth of its memory with three times the reads", thrice / once, high=1.1, note=note)


def construct_speed() -> None:
    """minimap2 maps the reads to the finished construct, which our decoder is not given."""
    plasmid, code = random_dna(2686), ("-l", 3, "--code", "tight", "--fold")
    cases = {"long": ("nanopore", None, "map-ont"), "short": ("novaseq", 150, "sr")}
    for case, (channel, read_length, preset) in cases.items():
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            template = fasta(folder / "template.fa", [f"{plasmid[:400]}N{plasmid[400:]}"])
            words = *code, "--template", template
            command("code", "encode", *words, 5, "-o", construct := folder / "construct.fa")
            letters = "".join(construct.read_text().splitlines()[1:])
            sampling = Sampling(2 * _LETTERS / len(letters), read_length, both_strands=True)
            reads = _write(folder / "reads.fq", load_channel(channel).reads(letters, sampling))
            decode = partial(command, "code", "decode", *words, "--reads", reads)
            calls = [decode, _minimap2(folder, preset, construct, reads)]
            ours, theirs = in_turns(calls, 1, _TURNS)
            once, thrice = (decode(*["--reads", reads] * more, memory=True) for more in (0, 2))
        assert (once.answer["message"], once.answer["confirmed"]) == ("5", True)
        note = f"{ours:.1f} s against {theirs:.1f}"
        show(
            f"decoding {case} reads of a plasmid, time over minimap2's",
            ours / theirs,
            high=1,
            note=note,
        )
        note = f"{thrice.driver_mb:.0f} MB against {once.driver_mb:.0f}"
        growth = thrice.driver_mb / once.driver_mb
        show("growth of its memory with three times the reads", growth, high=1.1, note=note)
