import gzip
import json
import random
from types import SimpleNamespace

import numpy as np
import plain
import pytest
from dna import fasta, random_dna
from seeded import assert_unchanged, gist
from shell import answer, rankmod

from rmcore import InputError, Size
from rmcore.channel import Channel, Sampling, count_error, load_channel
from rmcore.channel.fitted import CONTEXTS, NONE
from rmcore.dna import fit_channel
from rmcore.dna.batches import Packed
from rmcore.dna.controls import fit
from rmcore.dna.reads.placing import Known

AMPLICON = random_dna(1000)
WHOLE = Sampling(100, None, linear=True, both_strands=True)
ADAPTERS = "AATGTACTTCGTTCAGTTACGTATTGCT", "GCAATACGTAACTGAACGAAGT"


def fitted(folder, reads, reference=(AMPLICON,), **options):
    return fit_channel(
        fasta(folder / "reads.fa", reads), fasta(folder / "ref.fa", reference), **options
    )


def rates(found):
    return found.substitutions, found.insertions, found.deletions


def test_uniform_rates_come_back_past_adapters_and_strays(tmp_path):
    reads = list(Channel(0.02, 0.005, 0.01).reads(AMPLICON.join(ADAPTERS), WHOLE))
    found = fitted(tmp_path, reads + [random_dna(900, seed + 1) for seed in range(20)])
    assert (found.reads, found.reads_used) == (120, 100)
    assert rates(found) == pytest.approx((0.02, 0.005, 0.01), rel=0.15)
    assert rates(found.channel) == pytest.approx(rates(found), rel=0.1)


def test_a_plasmid_s_reads_are_used_on_both_sides_of_its_origin(tmp_path):
    found = fitted(tmp_path, Channel().reads(AMPLICON, Sampling(100, None, both_strands=True)))
    assert found.letters_used > 98_000
    assert (*rates(found), found.count_error, found.worst_contexts) == (0, 0, 0, 0, {})


def test_a_pool_with_shared_primers_from_its_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(count_error, "_MOST_HELD", 20_000)
    oligos = [random_dna(100, seed).join(ADAPTERS) for seed in range(300)]
    sheet = "name;sequence\r\n" + "".join(f"o;{one.lower()}\r\n" for one in oligos * 2)
    (tmp_path / "pool.csv.gz").write_bytes(gzip.compress(sheet.encode("utf-16")))
    others = [random_dna(100, -seed - 1000).join(ADAPTERS) for seed in range(50)]
    reads = [*Channel(0.01).reads(oligos, Sampling(5, None, True, True)), *others]
    found = fit_channel(fasta(tmp_path / "reads", reads), tmp_path / "pool.csv.gz")
    assert found.reads_used == 1500
    assert found.substitutions == pytest.approx(0.01, rel=0.1)
    assert found.count_error < 0.3  # with the noise of so few reads, it would be 0.6


def test_a_context_and_a_burst_are_learned_as_the_read_runs(tmp_path):
    """In half of the reads, GATCCA is read as GAGACA. The other strand has TGGATCA."""
    molecule = "TGATCCA".join(random_dna(60, seed).replace("GATC", "") for seed in range(20))
    strands = [molecule, plain.other_strand(molecule)] * 40
    reads = strands + [one.replace("GATCCA", "GAGACA") for one in strands]
    found = fitted(tmp_path, reads, [molecule])
    assert found.worst_contexts["GATCC"] == pytest.approx(0.5, abs=0.05)
    read_as, index = found.channel.chances.read_as, Size(4, 5).index
    assert read_as[index("GATCC")][2] == pytest.approx(500_000, rel=0.1)
    assert read_as[index("GGATC")][0] > 990_000
    assert read_as[CONTEXTS + index("ATCCA")][0] > 950_000 > 50_000 > read_as[index("ATCCA")][0]


def test_runs_of_insertions_and_unknown_letters(tmp_path):
    site = AMPLICON.index("CGTC") + 2
    reads = [AMPLICON[:site] + "AAA" + AMPLICON[site:], AMPLICON[:20] + "N" + AMPLICON[21:]] * 50
    found = fitted(tmp_path, reads, [AMPLICON[:-30] + "N" + AMPLICON[-29:]])
    assert rates(found) == (0, pytest.approx(0.0015, rel=0.02), 0)
    assert found.channel.chances.further[0][NONE] == pytest.approx(10**6 / 3, rel=0.02)


def test_the_count_error_against_its_definition(tmp_path):
    size, channel = Size(4, 3), load_channel("nanopore-noisy")
    molecule, variances, reads = random_dna(1500, 5), [], []
    for strand in (molecule, plain.other_strand(molecule)):
        own = list(channel.reads(strand, Sampling(200, None, linear=True)))
        seen = np.sum([plain.profile_of(size, read, circular=False) for read in own], axis=0)
        true = np.array(plain.profile_of(size, strand, circular=False))
        variances.append(np.var(seen * true.sum() / seen.sum() - true) / 1.5)
        reads += own
    found = fitted(tmp_path, reads, [molecule])
    assert found.count_error == pytest.approx(np.mean(variances) ** 0.5, rel=0.1)
    assert found.predicted_count_error == pytest.approx(found.count_error, rel=0.2)
    assert found.held_out_predicted_count_error == pytest.approx(
        found.held_out_count_error, rel=0.3
    )
    assert 0.4 < found.held_out_correlation < 1
    assert "1 apart" in str(found)


def test_a_half_is_not_predicted_from_itself(tmp_path):
    rng = random.Random(0)
    spoilt = list(AMPLICON)
    for site in range(20, 480, 20):
        spoilt[site] = rng.choice("ACGT".replace(spoilt[site], ""))
    found = fitted(tmp_path, ["".join(spoilt), plain.other_strand("".join(spoilt))] * 30)
    assert found.held_out_correlation == 0


def test_reads_that_never_overlap_have_no_count_error(tmp_path):
    oligos = [random_dna(200, seed) for seed in range(60)]
    found = fitted(tmp_path, oligos, oligos)
    assert (found.count_error, found.predicted_count_error) == (None, None)
    assert "no letter of a strand was read twice" in str(found)


@pytest.mark.parametrize(
    "reads, reference, fault",
    [
        ([random_dna(1000, seed + 1) for seed in range(50)], [AMPLICON], "of other DNA"),
        ([AMPLICON] * 19, [AMPLICON], "too few reads to fit: 19 of 19"),
        ([AMPLICON[:100]] * 50, [AMPLICON], "too few reads to fit: 50 of 50"),
        ([], [AMPLICON], "no reads"),
        ([AMPLICON], ["ACGT"], "no molecule of 30 letters"),
    ],
)
def test_what_cannot_be_fitted_is_refused(tmp_path, reads, reference, fault):
    with pytest.raises(InputError, match=fault):
        fitted(tmp_path, reads, reference, out=tmp_path / "out.json")
    assert not (tmp_path / "out.json").exists()


@pytest.mark.long
def test_from_reads_to_a_simulation_that_needs_no_file(tmp_path):
    fasta(tmp_path / "ref.fa", [AMPLICON])
    fasta(tmp_path / "reads.fa", Channel(0.03).reads(AMPLICON, WHOLE))
    fit = "fit", "reads.fa", "--reference", "ref.fa", "-o"
    assert answer(*fit, "my lab.json", cwd=tmp_path)["reads_used"] == 100
    file = tmp_path / "my lab.json"
    simulate = "simulate", "--coverage", 10, "--strings", 40, "--out", "run", "--channel", file
    first = answer(*simulate, "--shard-size", 20, cwd=tmp_path)
    assert 0 < first["wrong"] < 40
    edited = json.loads(file.read_text())
    edited["read_as"]["AAAAA"] = "0 0 0 0 1000000"
    file.write_text(json.dumps(edited))
    assert "its channel is not this one" in rankmod(*simulate, cwd=tmp_path, code=2).stderr
    answer(*simulate, "--out", "other", cwd=tmp_path)
    file.unlink()
    next((tmp_path / "run" / "shards").glob("0*")).unlink()
    assert answer("resume", "run", cwd=tmp_path) == first
    rows = answer("report", "run", "other", "--out", "report", cwd=tmp_path)["errors"]
    assert len({row["channel"] for row in rows}) == 2
    assert "--channel my_lab.json" in rows[0]["command"]


@pytest.mark.parametrize("linear", [True, False])
def test_seeded_reads_keep_their_fit(tmp_path, linear):
    reference = [AMPLICON, random_dna(300, 1), random_dna(40, 2)]
    molecules = [one.join(ADAPTERS) if linear else one for one in reference]
    sampling = Sampling(20, None if linear else 500, linear, both_strands=True)
    found = fitted(tmp_path, load_channel("nanopore-noisy").reads(molecules, sampling), reference)
    chances = [np.array(table).std() for table in found.channel.chances]
    assert_unchanged(
        f"fit-{'linear' if linear else 'round'}", [found.as_dict(), gist(found), chances]
    )


@pytest.mark.parametrize(
    "out, name",
    [(None, "channel"), ("-", "channel"), ("a/my run.JSON.gz", "my_run"), ("x " * 50, "x_" * 30)],
)
def test_a_channel_is_named_after_its_file(out, name):
    assert fit._name_for(out) == name


@pytest.mark.parametrize(
    "reads, used, letters, fault",
    [(20, 19, 10**4, "better.$"), (40, 20, 9999, "better.$"), (41, 20, 9999, "of other DNA.$")],
)
def test_a_fit_needs_20_reads_and_10000_letters(reads, used, letters, fault):
    fit._refuse_too_little(SimpleNamespace(reads=99, reads_used=20), 10**4, "ref")
    with pytest.raises(InputError, match=fault):
        fit._refuse_too_little(SimpleNamespace(reads=reads, reads_used=used), letters, "ref")


@pytest.mark.parametrize("strays, notes", [(20, 0), (21, 1)])
def test_a_note_if_most_reads_are_unused_and_a_reference_s_repeats_count_once(
    tmp_path, strays, notes
):
    reads = [AMPLICON] * 20 + [random_dna(100, seed + 1) for seed in range(strays)]
    found = fitted(tmp_path, reads, [AMPLICON] * 2, out=tmp_path / "own.json")
    assert (len(found.notes), found.letters_used, found.worst_contexts) == (notes, 20 * 996, {})
    assert load_channel(tmp_path / "own.json") == found.channel


def test_a_reference_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(fit, "MOST_KNOWN", 1999)
    with pytest.raises(InputError, match="past the limit of 1,999"):
        fitted(tmp_path, [AMPLICON], [AMPLICON, AMPLICON[::-1]])


def test_a_short_alignment_must_cover_half_of_what_it_could():
    def is_used(before, start, stop, after):
        control = fit._Control(Known([AMPLICON]))
        control.add(Packed.of(["N" * before + AMPLICON[start:stop] + "N" * after]))
        return control.reads_used

    assert [is_used(50, 400, 500, after) for after in (50, 51)] == [1, 0]
    assert [is_used(400, 400, stop, 400) for stop in (600, 599)] == [1, 0]
    assert [is_used(400, start, start + 100, 0) for start in (100, 101)] == [1, 0]
    assert [is_used(0, start, start + 100, 400) for start in (800, 799)] == [1, 0]
