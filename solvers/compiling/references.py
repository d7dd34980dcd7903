"""Named tuples of arrays, passed between steps by reference.

Numba passes a tuple as all the fields of all its arrays. A shop with rules and its graph have some five hundred, which
every step would take apart and put together again. That is most of the time to compile, and makes a real call dear.
So a kernel stores its arguments once, and its steps get pointers. The fields never change while a kernel runs.
"""

import hashlib
from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target, self.fields, self.types = target, target.fields, target.types
        # The name enters the symbols of cached code, so it must be the same in every process, and unique.
        digest = hashlib.sha256(str(target).encode()).hexdigest()[:12]
        super().__init__(f"{target.instance_class.__name__}_{digest}")

    @property
    def key(self) -> Any:
        return self.target


def has_reference(kinds: Iterable[Any]) -> bool:
    return any(isinstance(each, Reference) for each in kinds)


def _as_passed(kind: Any) -> Any:
    """Returns the type with which a step sees a value. A tuple of plain numbers is small, and stays a value."""
    is_large = isinstance(kind, types.BaseNamedTuple) and not all(isinstance(each, types.Number) for each in kind)
    return Reference(kind) if is_large else kind


def _field(context: Any, builder: Any, pointer: Any, at: int, kind: Any) -> Any:
    address = builder.gep(pointer, [ir.IntType(32)(0), ir.IntType(32)(at)], inbounds=True)
    if isinstance(_as_passed(kind), Reference):
        return address
    return _loaded(builder, address, context.get_value_type(kind))


def _loaded(builder: Any, address: Any, kind: Any) -> Any:
    """Loads each number on its own, and marks it as constant, so that no store to an array makes it be read again."""
    if not isinstance(kind, ir.Aggregate):
        value = builder.load(address)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    whole = kind(ir.Undefined)
    for at, part in enumerate(kind.elements):
        own = builder.gep(address, [ir.IntType(32)(0), ir.IntType(32)(at)], inbounds=True)
        whole = builder.insert_value(whole, _loaded(builder, own, part), at)
    return whole


class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


class _ReferenceFields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return _as_passed(reference.types[reference.fields.index(name)]) if name in reference.fields else None


def _lower_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    at = reference.fields.index(name)
    return _field(context, builder, pointer, at, reference.types[at])


def _typed_by_reference(_: Any, arguments: Any) -> Any:
    passed = types.BaseTuple.from_types(list(map(_as_passed, arguments)))

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        stored = builder.alloca(given[0].type)
        builder.store(given[0], stored)
        # This empty instruction hides where the pointer is from. Or a load might be moved before the store.
        hidden = builder.asm(ir.FunctionType(stored.type, [stored.type]), "", "=r,0,~{memory}", [stored], True)
        fields = [_field(context, builder, hidden, at, kind) for at, kind in enumerate(arguments)]
        return context.make_tuple(builder, passed, fields)

    return passed(arguments), generate


register_model(Reference)(_ReferenceModel)
infer_getattr(_ReferenceFields)
lower_getattr_generic(Reference)(_lower_field)
by_reference = intrinsic(_typed_by_reference)
"""In compiled code, it turns a tuple of arguments into one in which each named tuple of arrays is a reference."""
