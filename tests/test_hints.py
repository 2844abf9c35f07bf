"""The stand-in for `typing.NamedTuple` makes the same classes."""

import pickle
import typing

import pytest

from portfolio import Parameter, hints


@pytest.mark.parametrize("module", [typing, hints])
def test_a_named_tuple_keeps_its_defaults_and_methods(module):
    class Span(module.NamedTuple):
        """From and to."""

        first: int
        last: "int" = 9

        @property
        def length(self):
            return self.last - self.first

    span = Span(2)._replace(first=4)
    assert (span, span.length, repr(span)) == ((4, 9), 5, "Span(first=4, last=9)")
    assert type(span) is Span and Span.__doc__ == "From and to."
    assert (Span._fields, Span._field_defaults) == (("first", "last"), {"last": 9})
    assert typing.get_type_hints(Span) == {"first": int, "last": int}
    with pytest.raises(AttributeError):
        span.other = 1


def test_a_named_tuple_can_be_sent_to_another_process():
    copy = pickle.loads(pickle.dumps(Parameter("size", 1, "", (0, 2))))
    assert type(copy) is Parameter and copy.range == (0, 2)
