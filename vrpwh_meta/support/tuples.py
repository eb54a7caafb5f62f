"""Named tuples that gain attributes, and still unpack into the fields that they were released with."""

from typing import Any, ClassVar, Self


class WithExtras:
    """List this before a named tuple among a class's bases. `_extras` names class attributes that are defaults."""

    _extras: ClassVar[tuple[str, ...]]
    _fields: ClassVar[Any]

    def __new__(cls, *values: Any, **named: Any) -> Self:
        if not named and len(values) == len(cls._fields):
            return tuple.__new__(cls, values)  # type: ignore[type-var]
        extras = dict(zip(cls._extras, values[len(cls._fields) :], strict=False))
        extras |= {name: named.pop(name) for name in cls._extras if name in named}
        made = super().__new__(cls, *values[: len(cls._fields)], **named)
        vars(made).update(extras)
        return made

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**{name: getattr(self, name) for name in (*self._fields, *self._extras)} | changes)

    def __repr__(self) -> str:
        given = (name for name in self._extras if getattr(self, name) is not getattr(type(self), name))
        shown = (f"{name}={getattr(self, name)!r}" for name in (*self._fields, *given))
        return f"{type(self).__name__}({', '.join(shown)})"
