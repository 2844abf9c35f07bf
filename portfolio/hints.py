"""The names from `typing` that an easy solve needs, without importing it.

Importing `typing`, and its checks of each annotation of a named tuple, would take an eighth of an
easy solve. Type checkers see the real names here, and a running program gets stand-ins. Modules
that an easy solve does not import use `typing` itself.
"""

from collections import namedtuple
from types import GenericAlias

__all__ = [
    "TYPE_CHECKING",
    "Any",
    "BinaryIO",
    "Final",
    "Literal",
    "NamedTuple",
    "NoReturn",
    "Protocol",
    "Self",
]

TYPE_CHECKING = False

if TYPE_CHECKING:
    from typing import Any, BinaryIO, Final, Literal, NamedTuple, NoReturn, Protocol, Self
else:
    Any = BinaryIO = Final = NoReturn = Protocol = Self = object

    class Literal:
        __class_getitem__ = classmethod(GenericAlias)

    class _MakesNamedTuples(type):
        def __new__(cls, name, bases, body):
            # Since Python 3.14 the annotations are not in the body, so a plain class reads them.
            fields = type(name, (), body).__annotations__
            defaults = [body.pop(field) for field in fields if field in body]
            base = namedtuple(name, fields, defaults=defaults, module=body["__module__"])
            return type(name, (base,), {**body, "__slots__": ()})

    NamedTuple = type.__new__(_MakesNamedTuples, "NamedTuple", (), {})
