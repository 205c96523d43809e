"""Whole files as DNA: the container and the outer code, built on strings and reads."""

from rmcore.dna.container import decode_reads, encode_bytes
from rmcore.dna.controls.api import fit_channel
from rmcore.dna.controls.findings import Fitted
from rmcore.dna.decoded import Decoded, Unrecoverable
from rmcore.dna.files import Encoded, decode_files, encode_file
from rmcore.dna.pools.design import Pool
from rmcore.dna.reads.profiles import Counted, profile_files
from rmcore.dna.strings.messages import Message, decode_message, encode_message
from rmcore.dna.strings.tours import euler_string, markov_string, profile_of

__all__ = [
    "Counted",
    "Decoded",
    "Encoded",
    "Fitted",
    "Message",
    "Pool",
    "Unrecoverable",
    "decode_files",
    "decode_message",
    "decode_reads",
    "encode_bytes",
    "encode_file",
    "encode_message",
    "euler_string",
    "fit_channel",
    "markov_string",
    "profile_files",
    "profile_of",
]
