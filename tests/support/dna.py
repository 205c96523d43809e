"""Random DNA, and files of it."""

import random


def random_dna(letters, seed=0):
    return "".join(random.Random(seed).choices("ACGT", k=letters))


def fasta(path, sequences):
    path.write_text("".join(f">r{number}\n{one}\n" for number, one in enumerate(sequences)))
    return path
