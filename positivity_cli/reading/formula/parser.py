"""A recursive-descent parser from a formula to its tree. Nothing is passed to `eval`.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}        a power after a factor multiplies it
signed  = ["+" | "-"] power                          so -u^2 is -(u^2)
power   = atom ["^" signed | raised digits]          so 2^3^2 is 2^(3^2)
atom    = number | name | "(" sum ")" | function "(" sum ")" | "|" sum "|"
"""

import re
from typing import NoReturn

from positivity_cli.proof.limits import MAX_NESTING
from positivity_cli.proof.source.tree import FUNCTIONS, Tree
from positivity_cli.reading.formula import ambiguities
from positivity_cli.reading.formula.names import find_name
from positivity_cli.reading.formula.rationals import from_decimal
from positivity_cli.reading.formula.scope import Scope
from positivity_cli.reading.formula.strictness import is_strict
from positivity_cli.reading.formula.tokens import Token, tokenize
from positivity_cli.reading.messages import pointing_at, shown

_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|"}


def parse(formula: str, scope: Scope) -> tuple[Tree, str]:
    """The tree, and the formula in plain ASCII with every * written.

    Raises ValueError, which shows the place, for what is malformed, ambiguous or too large.
    """
    parser = _Parser(formula, scope)
    tree = parser.sum()
    if parser.next.kind != "end":
        parser.fail(parser.next, f"{shown(parser.next.text)} is not expected here")
    return tree, "".join(parser.written)


class _Parser:
    def __init__(self, formula: str, scope: Scope) -> None:
        self.formula, self.scope = formula, scope
        self.ahead = tokenize(formula)[::-1]
        self.written: list[str] = []
        self.spellings: dict[str, str] = {}
        self.brackets = [""]  # the open ones
        self.depth = 0
        self.last_name: Tree | None = None  # what the last token means, if it was a name
        self.open_power: Tree | None = None  # the last factor, if it ended in an exponent with no brackets

    @property
    def next(self) -> Token:
        return self.ahead[-1]

    def take(self, written: str) -> Token:
        self.written.append(written)
        self.last_name = None
        return self.ahead.pop()

    def fail(self, token: Token, cause: str) -> NoReturn:
        raise ValueError(cause + pointing_at(self.formula, token.position))

    def doubt(self, token: Token, cause: str | None) -> None:
        if cause is not None and is_strict():
            self.fail(token, cause)

    def at_sign(self, *signs: str) -> bool:
        return self.next.kind == "sign" and self.next.text in signs

    def sum(self) -> Tree:
        start, signs, terms = self.next.position, "", [self.product()]
        while self.at_sign("+", "-"):
            signs += self.take(f" {self.next.text} ").text
            terms.append(self.product())
        return Tree("sum", signs, tuple(terms), position=start) if signs else terms[0]

    def product(self) -> Tree:
        position, signs, factors = self.next.position, "", [self.signed()]
        while True:
            token = self.next
            if self.at_sign("*", "/"):
                signs += self.take(token.text).text
                position = token.position if token.text == "/" else position
                factors.append(self.signed())
            elif token.kind == "name" or (self.at_sign(*_CLOSING) and not self.at_closing_bar()):
                factors.append(self.adjacent_factor(factors[-1], signs.endswith("/")))
                signs += "*"
            elif token.kind == "number":
                self.fail(token, "a sign is missing before this number; write * or ^")
            else:
                return Tree("product", signs, tuple(factors), position=position) if signs else factors[0]

    def at_closing_bar(self) -> bool:
        return self.next.text == self.brackets[-1] == "|"

    def adjacent_factor(self, previous: Tree, divided: bool) -> Tree:
        token, power = self.next, self.open_power
        if divided:
            self.fail(token, "ambiguous: this factor may be above or below the /; write * or use brackets")
        self.written.append("*")
        factor = self.power()
        if power is not None and _may_continue(power, factor):
            self.fail(token, "ambiguous: this factor may be part of the exponent; write * or use brackets")
        argument = factor.operands[0] if factor.kind == "power" else factor
        if previous.kind == "u" and token.kind == "sign" and argument.kind == "coordinate":
            self.fail(token, "ambiguous: write u for the value of u, and * for a product")
        return factor

    def signed(self) -> Tree:
        if not self.at_sign("+", "-"):
            return self.power()
        return (
            self.power() if self.take(self.next.text).text == "+" else Tree("negative", "", (self.power(),))
        )

    def power(self) -> Tree:
        self.depth += 1
        if self.depth > MAX_NESTING + 1:  # the formula itself is at depth 1
            self.fail(self.next, f"brackets and exponents are nested deeper than the limit of {MAX_NESTING}")
        tree, token = self.atom(), self.next
        self.open_power = None
        if token.kind == "raised":
            tree = Tree("power", "", (tree, self.number(f"^{token.text}")), position=token.position)
        elif self.at_sign("^"):
            self.take("^")
            tree = Tree("power", "", (tree, self.signed()), position=token.position)
            self.open_power = None if self.written[-1] == ")" else tree
        self.depth -= 1
        return tree

    def number(self, written: str) -> Tree:
        token = self.take(written)
        try:
            tree = Tree("number", value=abs(from_decimal(token.text)))
        except ValueError as error:
            self.fail(token, str(error))
        return Tree("negative", "", (tree,)) if token.text.startswith("-") else tree

    def atom(self) -> Tree:
        token = self.next
        if token.kind == "number":
            exponent = re.search("e[0-9]*", token.text)
            if exponent and (name := find_name(exponent[0], self.scope.parameters)):
                self.fail(token, f"ambiguous, since {name} is a parameter; write *{name} or *10^")
            return self.number(token.text)
        if token.kind == "name" and (function := token.text.lower()) in FUNCTIONS:
            self.take(function)
            if not self.at_sign("(", "[", "{"):
                self.fail(
                    self.next, f"{function} needs brackets directly after it, as in {function}(1 + u)^2"
                )
            return Tree("call", function, (self.bracket(),), position=token.position)
        if token.kind == "name":
            return self.name(token)
        if self.at_sign("|"):
            self.written.append("abs")
            content = self.bracket()
            self.doubt(token, ambiguities.norm_or_modulus(content, self.scope))
            return Tree("call", "abs", (content,), position=token.position)
        if not self.at_sign(*_CLOSING):
            self.fail(token, "a number, a name or a bracket is missing here")
        head = self.last_name
        content = self.bracket()
        if head is not None:
            self.doubt(token, ambiguities.call_or_index(head, token.text, content, self.scope))
        return content

    def bracket(self) -> Tree:
        opening = self.take("(")
        self.brackets.append(opening.text)
        tree = self.sum()
        if not self.at_sign(_CLOSING[self.brackets.pop()]):
            self.fail(opening, f"this {opening.text} is not closed")
        self.take(")")
        return tree

    def name(self, token: Token) -> Tree:
        leaf = self.scope.leaf(token.text)
        name = leaf.text or "u"
        if self.spellings.setdefault(name, token.text) != token.text:
            self.fail(token, f"both {self.spellings[name]} and {token.text} are used, but only {name} exists")
        self.doubt(token, ambiguities.other_quantity(leaf, self.formula[token.position], self.scope))
        self.take(name)
        self.last_name = leaf
        return leaf


def _may_continue(power: Tree, factor: Tree) -> bool:
    """As in u^2a, e^2u and 2^x u, but not in u^2(1 - u) or x^2y."""
    base, exponent = power.operands
    is_exponential = exponent.has("u", "coordinate") or (base.kind, base.text) == ("constant", "e")
    return is_exponential or not factor.has("u", "coordinate")
