"""How a file is laid over molecules, and the record names that say so.

See docs/reference/formats.md.
"""

import hashlib
import math
import re
from dataclasses import dataclass
from functools import lru_cache

from rmcore.errors import InputError, check_format, real

FORMAT = 2  # a pool; named molecules are version 1
MARK = "rankmod"  # starts the name of every record of ours
MAX_BYTES = 16 * 2**20
BLOCK = 255  # symbols in a Reed-Solomon codeword over bytes
MAX_MOLECULES = 30_000_000
_RISK = 1e-4  # that the promised share of wrong molecules overloads some block
_NAME = re.compile(r"rankmod([0-9]{1,4})\.((?:[a-z0-9]{1,32}\.){1,16}?)m([0-9]{1,9})(?![0-9a-z])")
_FIELDS = re.compile(
    r"([a-z0-9]+)\.q(\d+)\.l(\d+)\.d(\d+)\.b(\d+)\.k(\d+)\.p(\d+)\.t([0-9a-f]{8})\."
)

Record = tuple[str, str]  # a name, and letters


def framed(data: bytes) -> bytes:
    """The payload: the file's length, the start of its SHA-256, and the file."""
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is over the limit of {MAX_BYTES:,} bytes")
    return len(data).to_bytes(4) + hashlib.sha256(data).digest()[:16] + data


def unframed(payload: bytes) -> bytes | None:
    """The file, if its checksum holds."""
    data = payload[20 : 20 + int.from_bytes(payload[:4])]
    return data if hashlib.sha256(data).digest()[:16] == payload[4:20] else None


def checked_tolerance(tolerance: float) -> float:
    return real("the tolerance", tolerance, 0, 0.25)


@dataclass(frozen=True)
class Layout:
    code: str
    q: int
    l: int
    distance: int
    blocks: int
    data: int  # molecules in a block
    parity: int
    tag: str  # from the file's checksum

    @property
    def molecules(self) -> int:
        return self.blocks * (self.data + self.parity)

    @property
    def is_sound(self) -> bool:
        fits = self.data + self.parity <= BLOCK and 0 < self.molecules <= MAX_MOLECULES
        return fits and self.data > 0

    def name(self, molecule: int) -> str:
        code = f"{self.code}.q{self.q}.l{self.l}.d{self.distance}"
        outer = f"b{self.blocks}.k{self.data}.p{self.parity}"
        return f"rankmod1.{code}.{outer}.t{self.tag}.m{molecule}"


def find_molecule(text: str) -> tuple[str, int] | None:
    """The layout's text and the molecule's number, from a record name anywhere in `text`."""
    found = _NAME.search(text.lower())
    return (f"{found[1]}/{found[2]}", int(found[3])) if found else None


def names_a_molecule(text: bytes) -> bool:
    """Whether it may. A pool's own names are not needed. One letter is quicker to look for."""
    if not all(letter in text or letter - 32 in text for letter in MARK.encode()):
        return False
    lower = text.lower()
    return lower.count(MARK.encode()) > lower.count(f"{MARK}{FORMAT}.".encode())


def id_in(name: str) -> str:
    """The file's id, from a record name of either version. It comes last but for the number."""
    return name.rpartition(".")[0][-8:]


def parse_layout(text: str) -> Layout:
    version, _, rest = text.partition("/")
    check_format("the encoded file", int(version), FORMAT)
    found = _FIELDS.fullmatch(rest)
    if found:
        q, l, distance, blocks, data, parity = map(int, found.groups()[1:7])
        layout = Layout(found[1], q, l, distance, blocks, data, parity, found[8])
        if layout.is_sound:
            return layout
    raise InputError(f"the record names are damaged: rankmod{version}.{rest} describes no file")


@lru_cache(maxsize=8)
def outer_code(needed: int, share: float) -> tuple[int, int, int]:
    """Blocks, and data and parity in each, to hold `needed` molecules and survive a wrong share.

    Wrong molecules fall among the blocks by the hypergeometric law, and each costs two parities.
    """
    for parity in range(0, BLOCK, 2):
        blocks = -(-needed // (BLOCK - parity))
        data = -(-needed // blocks)
        block = data + parity
        total = blocks * (data + parity)
        wrong = math.ceil(share * total)
        fits = range(min(parity // 2, wrong) + 1)
        ways = sum(math.comb(wrong, n) * math.comb(total - wrong, block - n) for n in fits)
        if blocks * (1 - ways / math.comb(total, block)) < _RISK:
            return blocks, data, parity
    raise InputError(f"no outer code survives a share of {share}")
