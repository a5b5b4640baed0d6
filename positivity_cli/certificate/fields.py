"""Strict reading of untrusted JSON values. Each refusal names its place."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import NoReturn

from flint import fmpq

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.errors import InputError

_DECIMAL = re.compile(r"-?[0-9]{1,600}(\.[0-9]{1,600})?([eE][-+]?[0-9]{1,4})?")
_FRACTION = re.compile(r"(-?[0-9]{1,2000})/([1-9][0-9]{0,1999})")
_INTEGER = re.compile(r"-?[0-9]{1,300}")


@dataclass(frozen=True)
class Field:
    value: object
    file: str
    path: str = ""

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.file}: {self.path + ': ' if self.path else ''}{cause}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turns the ValueError of a constructor into a refusal of this field."""
        try:
            yield
        except InputError:
            raise
        except ValueError as error:
            self.refuse(str(error))

    @property
    def is_absent(self) -> bool:
        return self.value is None

    def members(self) -> dict[str, object]:
        return self.value if isinstance(self.value, dict) else self._expected("an object")

    def with_keys(self, keys: Collection[str]) -> "Field":
        """An unknown key could pass for a claim that was checked, so it is refused."""
        for key in self.members():
            if key not in keys:
                self.refuse(f"unknown key {str(key)[:40]!r}")
        return self

    def __getitem__(self, key: str) -> "Field":
        return Field(self.members().get(key), self.file, f"{self.path}.{key}".lstrip("."))

    def items(self, most: int, least: int = 0) -> list["Field"]:
        if not isinstance(self.value, list) or not least <= len(self.value) <= most:
            self._expected(
                f"a list of {least} to {most} items" if least < most else f"a list of {most} items"
            )
        return [Field(item, self.file, f"{self.path}[{n}]") for n, item in enumerate(self.value)]

    def text(self) -> str:
        return self.value if isinstance(self.value, str) else self._expected("a string")

    def flag(self) -> bool:
        return self.value if isinstance(self.value, bool) else self._expected("true or false")

    def integer(self, least: int, most: int) -> int:
        if type(self.value) is not int or not least <= self.value <= most:
            self._expected(f"an integer from {least} to {most}")
        return self.value

    def decimal(self) -> Decimal:
        if not isinstance(self.value, str) or not _DECIMAL.fullmatch(self.value):
            self._expected("a finite decimal number in quotes")
        return Decimal(self.value)

    def decimal_above(self, least: int) -> Decimal:
        return self.decimal() if self.decimal() > least else self._expected(f"a number above {least}")

    def rational(self) -> fmpq:
        fraction = _FRACTION.fullmatch(self.text())
        return fmpq(int(fraction[1]), int(fraction[2])) if fraction else rational(self.decimal())

    def fractions(self, most: int) -> list[fmpq]:
        """Integers and p/q only: a short word with an exponent could stand for a huge number."""
        matches = [_FRACTION.fullmatch(word if "/" in word else word + "/1") for word in self._words(most)]
        return [
            fmpq(int(m[1]), int(m[2])) if m else self._expected("integers or fractions p/q") for m in matches
        ]

    def _words(self, most: int) -> list[str]:
        words = self.text().split(maxsplit=most)
        return words if len(words) <= most else self._expected(f"at most {most} numbers")

    def integers(self, most: int) -> list[int]:
        words = self._words(most)
        return list(map(int, words)) if all(map(_INTEGER.fullmatch, words)) else self._expected("integers")

    def _expected(self, what: str) -> NoReturn:
        self.refuse(f"{'missing; ' if self.is_absent else ''}expected {what}")
