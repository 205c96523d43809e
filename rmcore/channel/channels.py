"""A sequencer's errors, as one value. Importing this loads no NumPy."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rmcore.arguments import typed
from rmcore.channel.sampling import Sampling
from rmcore.errors import InputError, real, whole
from rmcore.orders.grams import DNA

RATES = "substitutions", "insertions", "deletions"


@dataclass(frozen=True)
class Channel:
    """The errors that a sequencer makes in a read. Made from three rates, they are uniform.

    `fit_channel` and `load_channel` give one whose errors depend on the letters around them.

    Args:
        substitutions: The chance for each letter, up to 0.3.
        insertions: Likewise.
        deletions: Likewise.

    Raises:
        InputError: A rate is out of range.
    """

    substitutions: float = 0.0
    insertions: float = 0.0
    deletions: float = 0.0

    def __post_init__(self) -> None:
        for name in RATES:
            object.__setattr__(self, name, real(name, getattr(self, name), 0, 0.3))

    @property
    def _rate_to_correct(self) -> float:
        """The uniform substitutions whose inverse best undoes its bias."""
        return self.substitutions

    @typed
    def reads(
        self, molecules: str | Iterable[str], sampling: Sampling | None = None, seed: int = 0
    ) -> Iterator[str]:
        """Simulate a run of the sequencer.

        Args:
            molecules: The letters of one molecule of DNA, or of each of several.
            sampling: How they are sampled. By default, `Sampling()`.
            seed: The same seed gives the same reads.

        Returns:
            The letters of each read. Those of several molecules come mixed.

        Raises:
            InputError: A molecule is empty, or is not DNA.
        """
        from rmcore.channel.sequencing import sequenced
        from rmcore.compiled import stream

        listed = [molecules] if isinstance(molecules, str) else list(molecules)
        if not listed or not all(isinstance(one, str) and one for one in listed):
            raise InputError("molecules must be one or more texts of DNA, and none may be empty")
        family = stream.key("channel", whole("the seed", seed, 0))
        return sequenced(self, sampling or Sampling(), DNA, listed, family)
