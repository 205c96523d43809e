"""Named tuples that compiled functions pass by their address.

A workspace has dozens of arrays, of seven words or more each. numba would copy them all at each
call and each use, and clearing up those copies would be half of the time to compile. Once every
call is inlined, LLVM keeps the fields in registers either way.
"""

from typing import Any

from numba import extending, types
from numba.core import cgutils, typeconv
from numba.core.typing import templates


class Reference(types.Type):  # type: ignore[misc]
    """It has the tuple's attributes. It must not outlive the call that it was passed to."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return typeconv.Conversion.safe if other == self.target else None


def by_reference(kind: Any) -> Any:
    return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@extending.register_model(Reference)
class _AddressModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        address = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, address)


@extending.lower_cast(types.BaseNamedTuple, Reference)  # type: ignore[untyped-decorator]
def _address_of(context: Any, builder: Any, _: Any, reference: Reference, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        fields = dict(zip(reference.target.fields, reference.target, strict=True))
        return by_reference(fields.get(name))


@extending.lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    place = reference.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, address, 0, place)
    is_nested = isinstance(reference.target[place], types.BaseNamedTuple)
    return field if is_nested else builder.load(field)
