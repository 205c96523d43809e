import gzip
import hashlib
import json
import re
from dataclasses import replace
from itertools import groupby

import plain
import pytest
from dna import fasta, random_dna
from shell import FIXTURES

from rmcore import InputError, Size
from rmcore.codes import DecodeError, make_code
from rmcore.dna import encode_construct, encode_file, message_of_text, text_of_message
from rmcore.dna.constructs import writing
from rmcore.dna.constructs.spellings import strings_of
from rmcore.dna.constructs.template import Template, read_template
from rmcore.dna.strings.limits import ScreenLimits
from rmcore.dna.strings.screen import Screen

CODE = make_code("systematic", 4, 2)
LEFT, RIGHT = random_dna(40, "left"), random_dna(40, "right")
STRING = "CA" + random_dna(96, 3) + "TG"


def has_a_repeat(letters, length):
    words = [letters[at : at + length] for at in range(len(letters) - length + 1)]
    return len({*words, *map(plain.other_strand, words)}) < 2 * len(words)


@pytest.mark.parametrize(
    "code, margin",
    [
        (CODE, 1),
        (CODE, 3),
        (make_code("paper", 3, 2), 1),
        (make_code("systematic", 4, 3, fold=True), 1),
        (make_code("systematic", 4, 2, forbid="AA,CC,GG,TT"), 1),
        (make_code("full", 4, 2, max_length=130), 1),
    ],
    ids=repr,
)
def test_each_of_the_strings_has_the_profile_and_they_differ(code, margin):
    profile = code.codeword(77, shortest=True, margin=margin).profile
    strings = list(strings_of(code.shape, profile, 77))
    assert len(set(strings)) == 64
    for string in strings:
        own = plain.profile_of(Size(code.shape.q, code.shape.l), string, circular=False)
        assert tuple(code.shape.folded(own)) == profile


def test_the_stored_strings_are_still_the_strings():
    for case in json.loads((FIXTURES / "construct-strings-v1.json").read_text()):
        code = make_code(**case["code"])
        profile = code.codeword(case["message"], shortest=True, margin=case["margin"]).profile
        strings = " ".join(strings_of(code.shape, profile, case["message"]))
        assert hashlib.sha256(strings.encode()).hexdigest() == case["sha256"]


def test_a_construct_and_its_figures(tmp_path):
    source = fasta(tmp_path / "t.fa", [f"{LEFT.lower()}nnN{RIGHT}"])
    made = encode_construct(CODE, 2024, tmp_path / "out.fa", template=source, max_run=3, gc="40-60")
    title, *lines = (tmp_path / "out.fa").read_text().splitlines()
    assert "".join(lines) == made.letters == LEFT + made.string + RIGHT
    assert f"string=41-{made.string_end} " in title
    assert made.letters[made.string_start - 1 : made.string_end] == made.string
    assert plain.profile_of(CODE.shape, made.message.sequence) == made.message.codeword.profile
    assert made.gc == sum(map(made.string.count, "GC")) / len(made.string)
    assert max(len(list(run)) for _, run in groupby(made.string)) <= made.longest_run <= 3
    assert has_a_repeat(made.letters, made.longest_repeat)
    assert not has_a_repeat(made.string, made.longest_repeat + 1)


def test_a_seed_starts_further_on():
    strings = list(strings_of(CODE.shape, CODE.codeword(5, shortest=True).profile, 5))
    passing = [one for one in strings if not Screen(ScreenLimits.of()).judged(one).faults]
    first = encode_construct(CODE, 5)
    assert [first.string, encode_construct(CODE, 5, seed=first.seed + 1).string] == passing[:2]


@pytest.mark.parametrize(
    "string, before, after, known, fault",
    [
        (STRING, "T", "T", "", None),
        (STRING, "AAAAAAAAAT", "TTTTTTTTT", "ACGT" * 30, None),
        (STRING, "CCCC", "GGGG", "", None),
        (STRING, "CCCCC", "", "", "run longer than 5"),
        (STRING, "", "GGGGG", "", "run longer than 5"),
        (STRING + "C" + STRING[:19], "", "", "", None),
        (STRING + "C" + STRING[10:30], "", "", "", "a repeat"),
        (STRING + "C" + plain.other_strand(STRING[10:30]), "", "", "", "a repeat"),
        (STRING, "", "", STRING[10:29], None),
        (STRING, "", "", plain.other_strand(STRING[10:30]), "in common"),
        (STRING, LEFT, "", LEFT[-10:] + STRING[:10], "in common"),
        (STRING.replace("A", "G", 25), "", "", "", "GC content"),
    ],
)
def test_the_screen_judges_the_string_and_its_joins(string, before, after, known, fault):
    faults = Screen(ScreenLimits.of(5, "35-65"), before, after, [known]).judged(string).faults
    assert [fault in one for one in faults] == [True] if fault else not faults


def test_a_string_that_the_template_holds_is_passed_over(tmp_path):
    first = encode_construct(CODE, 5)
    source = fasta(tmp_path / "t.fa", [f"{LEFT}N{RIGHT}", first.string[30:55]])
    assert encode_construct(CODE, 5, template=source).seed > first.seed


@pytest.mark.parametrize(
    "options, fault",
    [
        ({"max_run": 1}, r"64 have a run longer than 1 \(--max-run\)"),
        ({"gc": "10-20"}, r"outside 10 to 20% \(--gc\).*about \d+% GC"),
        ({"seed": 64}, "from 0 to 63"),
        ({"margin": 10_000}, "the limit for a construct"),
    ],
)
def test_what_cannot_be_made_names_its_limit(tmp_path, options, fault):
    with pytest.raises(InputError, match=fault):
        encode_construct(CODE, 5, tmp_path / "out.fa", **options)
    assert not list(tmp_path.iterdir())


def test_a_template_as_people_save_it(tmp_path):
    text = f"\r\n>p\r\n{LEFT}n\r\nNN{RIGHT.replace('T', 'u')}\r\n\r\n>adapter\r\nacgtn\r\n"
    (tmp_path / "t").write_bytes(gzip.compress(text.encode("utf-16")))
    assert read_template(tmp_path / "t") == Template(LEFT, RIGHT, ("ACGTN",))


@pytest.mark.parametrize(
    "data, fault",
    [
        (b">t\nACGT\n", "has no N"),
        (b">t\nACGT\n>u\nANT", "only a later record has one"),
        (b">t\nANCGnT\n", "2 runs of N, the first two at letters 2 and 5"),
        (b">t\nANCRT\n", "'R' at letter 4"),
        (b"", "no FASTA record"),
        (b"ACNGT\n", "FASTA starts with"),
        (b"LOCUS       pUC19  2686 bp DNA\n", "GenBank file. Export it as FASTA"),
        (b"\x09\x00\x00\x00\x0eSnapGene\x00\x01", "SnapGene file. Export it as FASTA"),
        (b">t\nN" + b"A" * 10**6, "past the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_no_template(tmp_path, data, fault):
    (tmp_path / "t").write_bytes(data)
    with pytest.raises(InputError, match=fault):
        read_template(tmp_path / "t")


def test_named_molecules_that_fail_the_screen_get_a_warning(tmp_path):
    (tmp_path / "in").write_bytes(bytes(300))
    (note,) = encode_file(tmp_path / "in", tmp_path / "out.fa").notes
    molecules = (tmp_path / "out.fa").read_text().split()[1::2]
    assert f" {sum(has_a_repeat(one, 20) for one in molecules)} have a repeat" in note


def test_texts_are_numbered_by_length_and_then_by_bytes():
    texts = ["", "\0", "a", "\0\0", "\0a", "é", "\U0010ffff"]
    messages = [message_of_text(CODE, text) for text in texts]
    assert messages[:5] == [0, 1, 98, 257, 354]
    assert list(map(text_of_message, messages)) == texts
    with pytest.raises(InputError, match="has 5 bytes in UTF-8, and 4 bytes fit"):
        message_of_text(CODE, "abcé")
    with pytest.raises(DecodeError, match="256, which is no text"):
        text_of_message(256)


def test_a_template_of_1000_letters_is_a_circle():
    linear, circle = Template("A" * 500, "C" * 499), Template("A" * 500, "C" * 500)
    assert linear.beside == (linear.left, linear.right)
    assert circle.beside == (circle.right + circle.left,) * 2
    assert re.fullmatch(r"1,000 letters \[\w{6}\]", circle.label)


@pytest.mark.parametrize(
    "damage", [{"left": None}, {"right": 5}, {"others": "A"}, {"others": ["a"]}, {"format": 2}]
)
def test_a_template_in_a_plan(damage):
    template = Template(LEFT, RIGHT, ("ACGT",))
    assert Template.from_json(template.as_json()) == template
    with pytest.raises(InputError, match="the template"):
        Template.from_json(template.as_json() | damage)


@pytest.mark.parametrize("letters, notes", [(100, 0), (99, 1), (15, 1), (14, 2), (0, 2)])
def test_the_shorter_flank_decides_the_notes(letters, notes):
    assert len(writing._notes(CODE, Template("A" * 200, "C" * letters))) == notes


def test_a_code_that_has_both_strands_needs_a_template_or_folding():
    def is_warned(code, template):
        return any("both strands" in note for note in writing._notes(code, template))

    full = make_code("full", 4, 2)
    assert is_warned(full, Template())
    assert not is_warned(full, Template(LEFT, RIGHT))
    assert not is_warned(make_code("full", 4, 2, fold=True), Template())
    assert not is_warned(CODE, Template())


def test_a_construct_in_words_as_json_and_in_its_file(tmp_path):
    source = fasta(tmp_path / "t.fa", [f"{LEFT}N{RIGHT}"])
    made = encode_construct(CODE, 5, tmp_path / "out.fa", template=source)
    assert "string 62; --seed 63 gives another" in str(replace(made, seed=62))
    assert "gives another" not in str(replace(made, seed=63))
    assert str(made).endswith(f"shared with the template {made.longest_shared}")
    assert "shared" not in str(replace(made, longest_shared=0))
    assert made.as_dict()["construct_length"] == 80 + len(made.string)
    assert (made.as_dict()["message"], "letters" in made.as_dict()) == ("5", False)
    assert len((tmp_path / "out.fa").read_text().splitlines()[1]) == 80
    for out, fault in ("out.csv", "fasta"), ("t.fa", "t.fa"):
        with pytest.raises(InputError, match=fault):
            encode_construct(CODE, 5, tmp_path / out, template=source, force=True)
    with pytest.raises(InputError, match="needs q = 3 or 4"):
        encode_construct(make_code("systematic", 5, 2), 5)


@pytest.mark.parametrize("letters", [0, 1, 6, 19, 20, 25])
def test_the_longest_word_shared_with_known_dna(letters):
    screen = Screen(ScreenLimits.of(), known=["N", STRING[30 : 30 + letters]])
    assert screen.longest_shared(STRING) == min(letters, 20)


def test_the_longest_repeat_is_known_up_to_20_letters():
    screen = Screen(ScreenLimits.of())
    assert [screen.longest_repeat(one) for one in ("A", "AC", "AA", "ACGT", STRING * 2)] == [
        0,
        0,
        1,
        4,
        20,
    ]


def test_limits_are_kept_at_their_ends():
    screen = Screen(ScreenLimits.of(3, (25, 50)))
    passes = [not screen.judged(one).faults for one in ("AAAC", "AACC", "AATAC", "ACC", "AAAACC")]
    assert passes == [True, True, False, False, False]
    assert Screen(ScreenLimits.of()).judged("ACGT")[:2] == (1, 0.5)
    assert ScreenLimits.of(1000, "0% - 100%") == (1000, 0, 100)
    assert ScreenLimits.of(1, "2-2") == (1, 2, 2)
    for limits in (0,), (1001,), (5, "0-101"), (5, "0-1"), (5, "60-40"), (5, (-1, 50)), (5, 50):
        with pytest.raises(InputError):
            ScreenLimits.of(*limits)
