"""What P is for u < 0, where that is not f."""

from flint import fmpq

from positivity_cli.proof.source.expression import BRACKET, Atom, Expression
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.general import General
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.source.tree import AXES, Tree
from positivity_cli.proof.wording.formula import applied, coordinates_of
from positivity_cli.proof.wording.phrases import plain
from positivity_cli.proof.wording.written import in_print

_LETTERS = {"t": Tree("u"), "pi": Tree("constant", "pi")}


def reading(f: Nonlinearity | Formula) -> str:
    """A clause on what the source is for u < 0, with mathematics between dollar signs; "" if it is f."""
    if f.equals_source:
        return ""
    names = {f"x{AXES[name]}": name for name in coordinates_of(f)}
    below_zero = plain(in_print(_tree(General.of(f.source).smooth, names)))
    return f"${applied(f)}$ is read as ${below_zero}$ for $u < 0$"


def _tree(g: Expression, names: dict[str, str]) -> Tree:
    def of_number(a: fmpq) -> Tree:
        return Tree("number", value=a) if a >= 0 else Tree("negative", "", (of_number(-a),))

    def of_factor(atom: Atom, p: fmpq) -> Tree:
        if atom.argument is not None:
            inner = _tree(atom.argument, names)
            base = inner if atom.name == BRACKET else Tree("call", atom.name, (inner,))
        else:
            base = Tree("coordinate", names[atom.name]) if atom.name in names else _LETTERS[atom.name]
        return base if p == 1 else Tree("power", "", (base, of_number(p)))

    signs, terms = "", list[Tree]()
    for a, monomial in g.terms or ((fmpq(0), ()),):
        factors = [of_number(abs(a))] * (abs(a) != 1 or not monomial) + [of_factor(*f) for f in monomial]
        if a < 0 and not terms:
            factors[0] = Tree("negative", "", (factors[0],))
        signs += "-" if a < 0 else "+"
        terms.append(Tree("product", "*" * (len(factors) - 1), tuple(factors)) if factors[1:] else factors[0])
    return Tree("sum", signs[1:], tuple(terms)) if terms[1:] else terms[0]
