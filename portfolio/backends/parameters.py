"""A backend's table of parameters: the one source for validation, help and search spaces."""

import os
from collections.abc import Iterable, Mapping

from portfolio.errors import UsageError, nearest_name, unknown_name
from portfolio.hints import Any, NamedTuple

Value = bool | int | float | str
# Each value has the type that its parameter declares.
Settings = Mapping[str, Any]

_BOOLEAN_WORDS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


class Parameter(NamedTuple):
    """One setting. Its type is that of its default."""

    name: str
    default: Value
    help: str
    range: tuple[float, float] | None = None
    """The inclusive bounds of a number."""
    choices: tuple[str, ...] = ()
    log: bool = False
    """Whether ratios of values matter, not differences."""
    condition: tuple[str, tuple[Value, ...]] | None = None
    """Another parameter, and those of its values under which this one has an effect."""
    tunable: bool = True
    """False for a limit or a switch that says what to do, not how fast."""
    tuned_range: tuple[float, float] | None = None
    """The part of the range that is worth a search, if not all of it."""
    former_range: tuple[float, float] | None = None
    """Wider bounds that an earlier release allowed, so that stored settings may lie there.
    Such a value acts as the nearest bound, which is what it always did."""
    is_path: bool = False
    """Whether it names a file. The empty text stands for none."""

    @property
    def type(self) -> str:
        if self.is_path:
            return "path"
        return "choice" if self.choices else type(self.default).__name__

    @property
    def allowed(self) -> str:
        if self.is_path:
            return "the path of a file"
        if self.range is not None:
            low, high = self.range
            return f"{'an integer' if self.type == 'int' else 'a number'} from {low} to {high}"
        return "one of " + ", ".join(self.choices) if self.choices else "true or false"

    def parse(self, given: object) -> Value:
        """The checked value of text from the command line, or of a Python value."""
        value = _path(given) if self.is_path else self._convert(str(given).strip().lower())
        if value is None:
            nearest = nearest_name(given, self.choices)
            hint = f": did you mean {nearest}?" if nearest else ""
            raise UsageError(f"{self.name} must be {self.allowed}, not {given!r}{hint}")
        return value

    def _convert(self, text: str) -> Value | None:
        if self.range is None:
            if self.choices:
                return text if text in self.choices else None
            return _BOOLEAN_WORDS.get(text)
        try:
            number = int(text) if text.isdigit() else float(text)
        except ValueError:
            return None
        low, high = self.former_range or self.range
        if not low <= number <= high:
            return None
        number = min(max(number, self.range[0]), self.range[1])
        if self.type == "float":
            return float(number)
        return int(number) if number == int(number) else None


def _path(given: object) -> str | None:
    """A shell leaves a tilde after `KEY=` as it is."""
    path = os.fspath(given) if isinstance(given, os.PathLike) else given
    return os.path.expanduser(path) if isinstance(path, str) and "\0" not in path else None


def resolve(table: Iterable[Parameter], overrides: Mapping[str, object]) -> dict[str, Value]:
    """Every parameter's value: the checked override where there is one, else the default."""
    by_name = {parameter.name: parameter for parameter in table}
    settings = {name: parameter.default for name, parameter in by_name.items()}
    for name, given in overrides.items():
        if name not in by_name:
            raise unknown_name("parameter", name, by_name)
        settings[name] = by_name[name].parse(given)
    return settings


def with_defaults(table: Iterable[Parameter], **defaults: Value) -> tuple[Parameter, ...]:
    """The same table with other defaults, for backends that share an engine."""
    table = tuple(table)
    settings = resolve(table, defaults)
    return tuple(parameter._replace(default=settings[parameter.name]) for parameter in table)
