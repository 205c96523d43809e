"""Messages and whole files as DNA, and back from reads."""

from typing import TYPE_CHECKING

from rmcore.lazy import on_first_use

if TYPE_CHECKING:
    from rmcore.dna.constructs.retrieved import Retrieved, decode_construct
    from rmcore.dna.constructs.writing import Construct, encode_construct
    from rmcore.dna.container import decode_reads, encode_bytes
    from rmcore.dna.controls.findings import Fitted
    from rmcore.dna.controls.fit import fit_channel
    from rmcore.dna.decoded import Decoded, Unrecoverable
    from rmcore.dna.files import Encoded, decode_files, encode_file
    from rmcore.dna.one_message import decode_message
    from rmcore.dna.pools.design import Pool
    from rmcore.dna.reads.profiles import Counted, profile_files
    from rmcore.dna.strings.messages import Message, encode_message
    from rmcore.dna.strings.text import message_of_text, text_of_message
    from rmcore.dna.strings.tours import euler_string, markov_string, profile_of
else:
    __getattr__ = on_first_use(
        __name__,
        "decoded",
        "pools.design",
        "strings.tours",
        "strings.messages",
        "strings.text",
        "constructs.retrieved",
        "constructs.writing",
        "container",
        "controls.findings",
        "files",
        "one_message",
        "reads.profiles",
        "controls.fit",
    )

__all__ = [
    "Construct",
    "Counted",
    "Decoded",
    "Encoded",
    "Fitted",
    "Message",
    "Pool",
    "Retrieved",
    "Unrecoverable",
    "decode_construct",
    "decode_files",
    "decode_message",
    "decode_reads",
    "encode_bytes",
    "encode_construct",
    "encode_file",
    "encode_message",
    "euler_string",
    "fit_channel",
    "markov_string",
    "message_of_text",
    "profile_files",
    "profile_of",
    "text_of_message",
]
