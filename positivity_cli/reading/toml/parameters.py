"""The `[parameters]` and `[sweep]` tables, and the values that override them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import prod
from numbers import Rational

from flint import fmpq

from positivity_cli.proof.limits import MAX_PARAMETERS, MAX_SWEEP
from positivity_cli.proof.problem import Continuation
from positivity_cli.reading.formula.names import find_name, parameter_name
from positivity_cli.reading.formula.numbers import exact_number, whole
from positivity_cli.reading.formula.rationals import bounded
from positivity_cli.reading.messages import blame, shown, suggestion
from positivity_cli.reading.toml.table import TomlTable, as_list, as_table

Overrides = Mapping[str, str | int | Fraction | Decimal | float]


class Scope(dict[str, fmpq]):
    """The values of the parameters. It records the names that are looked up."""

    def __init__(self, values: Mapping[str, fmpq]) -> None:
        super().__init__(values)
        self.used: set[str] = set()

    def __getitem__(self, name: str) -> fmpq:
        self.used.add(name)
        return super().__getitem__(name)


@dataclass(frozen=True)
class Choices:
    """Where each parameter gets its values from. Each name is in just one of the three."""

    overridden: dict[str, fmpq]
    swept: dict[str, list[fmpq]]
    written: dict[str, object]
    continuation: Continuation | None = None  # a scope has a value for it, which only shows who uses it

    @property
    def count(self) -> int:
        return prod(map(len, self.swept.values()))

    def scopes(self) -> Iterator[Scope]:
        """One for each point of the sweep, the last name varying fastest."""
        for values in product(*self.swept.values()):
            scope = Scope(self.overridden | dict(zip(self.swept, values, strict=True)))
            if self.continuation:
                scope[self.continuation.name] = self.continuation.upper or self.continuation.lower
            for name, value in self.written.items():
                # A name that has no value yet must not be taken for its twin in other capitals.
                pending = [other for other in self.written if other not in scope]
                with blame(f"parameters.{name}"):
                    if isinstance(value, list | dict):
                        raise ValueError("expected one number; several values belong under [sweep]")
                    scope[name] = exact_number(value, _Earlier(scope, pending))
            yield scope


class _Earlier(Mapping[str, fmpq]):
    """All the names, but the values only of those above the parameter that is being read."""

    def __init__(self, scope: Scope, pending: list[str]) -> None:
        self.scope, self.names = scope, [*scope, *pending]

    def __getitem__(self, name: str) -> fmpq:
        if name not in self.scope:
            raise ValueError(f"{name} has no value yet: a parameter can use only those above it")
        return self.scope[name]

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)


def read_choices(
    document: TomlTable, overrides: Overrides, continuation: Continuation | None = None
) -> Choices:
    """An override fixes a swept or a continued name."""
    written = by_name(document, "parameters")
    ranges = by_name(document, "sweep")
    free = [continuation.name] if continuation else []
    if twice := [name for name in free if name in ranges]:
        raise ValueError(f"sweep.{twice[0]}: it is under [continuation] too; remove one of the two")
    overridden = _read_overrides(overrides, list(dict.fromkeys([*written, *ranges, *free])))
    swept = {name: _swept_values(name, value) for name, value in ranges.items() if name not in overridden}
    rest = {name: value for name, value in written.items() if name not in (*overridden, *swept, *free)}
    choices = Choices(overridden, swept, rest, None if overridden.keys() & free else continuation)
    if choices.count > MAX_SWEEP:
        raise ValueError(f"sweep: {choices.count:,} problems are more than the limit of {MAX_SWEEP:,}")
    if len(written | ranges) > MAX_PARAMETERS:
        raise ValueError(f"sweep: with [parameters], more than the limit of {MAX_PARAMETERS} names")
    return choices


def by_name(document: TomlTable, key: str) -> dict[str, object]:
    """A table whose keys are parameters, under their ASCII names."""
    return document.require(key, _renamed) if key in document else {}


def _renamed(table: object) -> dict[str, object]:
    entries: dict[str, object] = {}
    for key, value in as_table(table).items():
        name = parameter_name(key)
        if name in entries:
            raise ValueError(f"{name} is given twice")
        if len(entries) == MAX_PARAMETERS:
            raise ValueError(f"more than the limit of {MAX_PARAMETERS} names")
        entries[name] = value
    return entries


def _read_overrides(overrides: Overrides, names: list[str]) -> dict[str, fmpq]:
    values = {}
    for key, value in overrides.items():
        with blame(f"cannot set {shown(key)}"):
            wanted = parameter_name(key)
            name = find_name(wanted, names)
            if name is None:
                raise ValueError(f"the file has no such parameter{suggestion(wanted, names)}")
            if name in values:
                raise ValueError(f"{name} is set twice")
            values[name] = _override_value(value)
    return values


def _override_value(value: object) -> fmpq:
    """A float stands for its shortest decimal, so that 0.1 is one tenth here too."""
    if isinstance(value, float):
        return exact_number(Decimal(repr(float(value))))
    if isinstance(value, Rational | fmpq) and not isinstance(value, bool):
        return bounded(fmpq(int(value.numerator), int(value.denominator)))
    return exact_number(value)


def _swept_values(name: str, value: object) -> list[fmpq]:
    """The distinct values of a list, or of an evenly spaced range with both its ends."""
    label = f"sweep.{name}"
    if isinstance(value, dict):
        table = TomlTable(label, value, {label: ("from", "to", "count")})
        first, last = table.require("from", exact_number), table.require("to", exact_number)
        least = 1 if first == last else 2
        count = table.require("count", lambda count: whole(exact_number(count), least, MAX_SWEEP))
        with blame(label):
            values = [bounded(first + (last - first) * fmpq(i, max(count - 1, 1))) for i in range(count)]
    else:
        with blame(label):
            values = as_list(value, exact_number, MAX_SWEEP)
            if not values:
                raise ValueError("the list is empty")
    return list(dict.fromkeys(values))
