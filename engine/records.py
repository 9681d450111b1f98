"""A dataclass that is quick to define, for the dozens of commands and events that every start-up loads."""

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type)


@dataclass_transform(field_specifiers=(field,))
def record(cls: Class) -> Class:
    """`dataclass(slots=True)` in half the time: it compiles no `__eq__` or `__repr__`, and no docstring."""
    cls.__doc__ = cls.__doc__ or cls.__name__
    made: Any = dataclass(slots=True, eq=False, repr=False)(cls)
    compared = attrgetter("__class__", *(each.name for each in fields(made) if each.compare))

    def equal(one: object, other: object) -> bool:
        return type(one) is type(other) and compared(one) == compared(other)

    made.__eq__, made.__hash__, made.__repr__ = equal, None, _spell
    result: Class = made
    return result


def _spell(value: Any) -> str:
    parts = (f"{each.name}={getattr(value, each.name)!r}" for each in fields(value) if each.repr)
    return f"{type(value).__qualname__}({', '.join(parts)})"
