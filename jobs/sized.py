"""What the kinds of job share that work at one size, or in one model."""

from dataclasses import dataclass, field
from functools import cached_property

from jobs.fields import IN_MODEL, settle
from jobs.job import Job
from rmcore.orders.grams import Size
from rmcore.orders.models import Words, model_of


@dataclass(frozen=True)
class SizedJob(Job):
    """A kind's docstring describes these fields with its own."""

    q: int
    l: int
    forbid: Words = field(default=(), kw_only=True, metadata=IN_MODEL)
    fold: bool = field(default=False, kw_only=True, metadata=IN_MODEL)

    def __post_init__(self) -> None:
        size = self.size
        settle(self, q=size.q, l=size.l, forbid=size.forbid, fold=size.fold)

    @cached_property
    def size(self) -> Size:
        return model_of(self.q, self.l, self.forbid, self.fold)
