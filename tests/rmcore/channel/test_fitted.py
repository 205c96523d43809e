import json
import re
from bisect import bisect
from itertools import accumulate

import numpy as np
import plain
import pytest
from dna import random_dna
from shell import FIXTURES

from rmcore import InputError
from rmcore.channel import Channel, Sampling, load_channel, stored
from rmcore.channel.fitted import Chances, FittedChannel
from rmcore.compiled import stream

FIXTURE = FIXTURES / "channel-v1.json.gz"
STEP = 0x9E3779B97F4A7C15


def plain_read(tables, strand, linear, state):
    """As docs/reference/formats.md says, from the file's own text."""

    def word():
        nonlocal state
        state = (state + STEP) % 2**64
        return plain.mix(state)

    def outcome(table, label, draw):
        totals = accumulate(map(int, tables[table][label].split()[:4]))
        return "ACGT-"[bisect([total * 2**32 // 10**6 for total in totals], draw)]

    word()  # the strand
    start = (word() >> 32) * (1 if linear else len(strand)) >> 32
    read, burst = "", ""
    for place in range(start, start + len(strand)):
        context = (strand * 4)[len(strand) + place - 2 :][:5]
        drawn = word()
        letters = outcome("read_as" + burst, context, drawn >> 32)
        if letters != "-":
            letters += outcome("inserted" + burst, context, drawn % 2**32)
        while letters[-1] != "-":
            letters += outcome("further", letters[-1], word() >> 32)
        read += letters[:-1]
        burst = "" if letters[:-1] == context[2] else "_in_burst"
    return read


@pytest.mark.parametrize("linear", [False, True])
def test_errors_in_context_against_plain_ones(linear):
    channel, molecule = load_channel("nanopore-noisy"), random_dna(300)
    first, second = map(int, stream.key("channel", 0))
    reads = list(channel.reads(molecule, Sampling(30, None, linear)))
    states = (plain.mix(plain.mix(first + row * STEP) ^ second) for row in range(30))
    tables = stored.as_json(channel)
    assert reads == [plain_read(tables, molecule, linear, state) for state in states]
    assert max(map(len, reads)) > 300


def test_a_read_stops_at_its_length():
    reads = load_channel("nanopore-noisy").reads(random_dna(60), Sampling(500, 100))
    assert set(map(len, reads)) == {100}


@pytest.mark.parametrize(
    "name, total", [("nanopore", 0.026), ("nanopore-noisy", 0.047), ("novaseq", 0.00164)]
)
def test_a_shipped_channel_has_the_rate_that_minimap2_found_in_its_reads(name, total):
    channel = load_channel(name)
    own = channel.substitutions + channel.insertions + channel.deletions
    assert own == pytest.approx(total, rel=0.2)


def test_the_stored_channel_opens_and_gives_the_reads_that_it_gave():
    reads = load_channel(FIXTURE).reads(random_dna(80), Sampling(3, None, both_strands=True), 7)
    assert list(reads) == (FIXTURES / "channel-v1-reads.txt").read_text().split()


def test_uniform_errors_have_a_file_too(tmp_path):
    (tmp_path / "c").write_text(json.dumps(stored.as_json(Channel(0.01, 0.02))), "utf-16")
    assert load_channel(tmp_path / "c") == Channel(0.01, 0.02)


@pytest.mark.parametrize(
    "damage, fault",
    [
        (lambda text: text[:-200], "damaged, or is not JSON"),
        (lambda text: "[]", "no JSON object"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "version 2.*version 1"),
        (lambda text: text.replace('"AAAAC": "9', '"AAAAC": "8', 1), "AAAAC in 'read_as' must"),
        (lambda text: text.replace('"AAAAC": "', '"AAAAC": "-', 1), "five whole numbers"),
        (lambda text: text.replace('"AAAAC"', '"AAAAN"', 1), "one row for each"),
        (lambda text: text.replace('"further"', '"farther"'), "lacks 'further'"),
        (lambda text: text.replace("{", '{"deletions": 0.1, ', 1), "has 'deletions'"),
        (lambda text: text.replace('"novaseq"', '"$(x)"'), "its name must be"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, damage, fault):
    (tmp_path / "c").write_text(damage(json.dumps(stored.as_json(load_channel("novaseq")))))
    with pytest.raises(InputError, match=fault):
        load_channel(tmp_path / "c")


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match="nanopore, nanopore-noisy, novaseq"):
        load_channel("minion")


def test_a_channel_that_deletes_every_letter_still_ends():
    tables = stored.as_json(load_channel("novaseq"))
    for table in ("read_as", "read_as_in_burst"):
        tables[table] = dict.fromkeys(tables[table], "0 0 0 0 1000000")
    assert set(stored.from_json(tables, "it").reads("ACGT" * 50)) == {""}


def even_channel(name="even", calm=(0.02, 0.01, 0.04), burst=(0.2, 0.1, 0.1)):
    """It has the same substitutions, deletions and insertions in every context."""
    read_as, inserted = [], []
    for substituted, deleted, added in (map(round, 10**6 * np.array(one)) for one in (calm, burst)):
        for context in range(4**5):
            letters = [10**6 - substituted - deleted, substituted, 0, 0]
            read_as.append((*np.roll(letters, context // 16 % 4).tolist(), deleted))
            inserted.append((added, 0, 0, 0, 10**6 - added))
    further = ((0, 200_000, 0, 0, 800_000),) * 4
    return FittedChannel(name=name, chances=Chances(tuple(read_as), tuple(inserted), further))


def test_the_rates_are_those_of_the_chain_of_bursts_at_rest():
    enters, leaves = 1 - 0.97 * 0.96, 0.7 * 0.9
    shares = np.array([leaves, enters]) / (enters + leaves)
    by_state = np.array([[0.02, 0.99 * 0.04, 0.01], [0.2, 0.9 * 0.1, 0.1]]) / [1, 0.8, 1]
    substitutions, insertions, deletions = (shares @ by_state).round(6)
    channel = even_channel()
    assert (channel.substitutions, channel.insertions, channel.deletions) == pytest.approx(
        (substitutions, insertions, deletions), abs=1e-9
    )
    assert channel._rate_to_correct == pytest.approx(substitutions + (insertions + deletions) / 4)
    assert even_channel(calm=(0, 0, 0), burst=(1, 0, 0)).substitutions == 0


def test_only_a_shipped_channel_goes_by_its_bare_name():
    shipped, namesake = load_channel("novaseq"), even_channel("novaseq")
    assert stored.argument_for(shipped) == stored.label_for(shipped) == "novaseq"
    assert stored.argument_for(namesake) == "novaseq.json"
    assert re.fullmatch(r"novaseq \[\w{6}\]", stored.label_for(namesake))
    assert stored.label_for(even_channel()) != stored.label_for(even_channel(calm=(0, 0, 0)))


def test_insertions_end_at_twice_a_molecule_and_64_letters():
    endless = even_channel(calm=(0, 0, 1))
    endless = FittedChannel(
        name="endless", chances=endless.chances._replace(further=((10**6, 0, 0, 0, 0),) * 4)
    )
    for length, most in (None, 84), (500, 84), (30, 30):
        assert set(map(len, endless.reads("ACGTACGTAC", Sampling(9, length, True)))) == {most}
    assert max(map(len, Channel(0, 0.3).reads("ACGTACGTAC", Sampling(9, 500, True)))) == 10
