"""Classes by name. Each is imported when it is looked up, so listing the names is quick."""

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING, TypeVar, cast

if TYPE_CHECKING:
    from rmcore.codes import Code

T = TypeVar("T")


class Catalogue(Mapping[str, type[T]]):
    def __init__(self, **places: str) -> None:
        self._places = places

    def __getitem__(self, name: str) -> type[T]:
        return cast(type[T], resolve_name(self._places[name]))

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


CODES: "Catalogue[Code]" = Catalogue(
    paper="rmcore.codes.paper:PaperCode",
    systematic="rmcore.codes.systematic:SystematicCode",
    full="rmcore.codes.full:FullCode",
    gluing="rmcore.codes.gluing:GluingCode",
)
