"""A seeded sample of the mutants that cosmic-ray's operators make of the trusted code.

A mutant is known by its file, the text of its line and its operator. The sample holds those with the least
hashes of that, so it changes only where the code does.
"""

import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

import parso
from cosmic_ray.ast import ast_nodes
from cosmic_ray.operators.provider import OperatorProvider
from parso.tree import NodeOrLeaf

from tools.mutation.runner import Runner
from tools.mutation.survey import Survey

TRUSTED = "positivity_cli/proof"
SEED, SIZE = 1, 300
KINDS = ("equivalent", "weakens", "steers", "words")  # of the excuses

# The slips that a person could make. Most other swaps, as of + for >>, end in a TypeError.
_SWAPS = {
    "BinaryOperator": "Add_Sub Sub_Add Mul_Div Div_Mul Mul_Add FloorDiv_Mul Mod_FloorDiv Pow_Mul"
    " BitAnd_BitOr",
    "ComparisonOperator": "Lt_LtE LtE_Lt Gt_GtE GtE_Gt Lt_Gt Gt_Lt LtE_GtE GtE_LtE Eq_NotEq NotEq_Eq",
    "UnaryOperator": "Delete_USub Delete_Not Delete_Invert",
}
OPERATORS = (
    *(f"Replace{family}_{swap}" for family, swaps in _SWAPS.items() for swap in swaps.split()),
    *("ReplaceTrueWithFalse", "ReplaceFalseWithTrue", "ReplaceAndWithOr", "ReplaceOrWithAnd", "AddNot"),
    *("NumberReplacer", "ReplaceBreakWithContinue", "ReplaceContinueWithBreak", "ZeroIterationForLoop"),
)
_PROVIDED = {name: OperatorProvider()[name]() for name in OPERATORS}


@dataclass(frozen=True)
class Generated:
    file: str
    line: str
    operator: str
    occurrence: int  # among those with the same file, line and operator
    equivalent: str = field(default="", compare=False)  # its excuse
    place: tuple[int, int, int] = field(default=(0, 0, 0), compare=False)  # line, node, and index in the node

    @property
    def name(self) -> str:
        return f"{self.file}:{self.place[0]} {self.operator} {self.occurrence}"

    def rank(self, seed: int) -> bytes:
        return sha256(f"{seed} {self.file} {self.line} {self.operator} {self.occurrence}".encode()).digest()

    def source(self, tree: Path) -> str:
        """The text of the file in that tree, with the mutation."""
        module = parso.parse((tree / self.file).read_text(encoding="utf-8"))
        node = list(ast_nodes(module))[self.place[1]]
        siblings = node.parent.children
        position = next(n for n, sibling in enumerate(siblings) if sibling is node)
        siblings[position] = mutated = _PROVIDED[self.operator].mutate(node, self.place[2])
        if node.type in ("number", "keyword"):  # a new leaf would lose the line break before it
            mutated.prefix, mutated.value = node.prefix, mutated.value.strip()
        return module.get_code()


def mutants_of(tree: Path, file: str) -> Iterator[Generated]:
    text = (tree / file).read_text(encoding="utf-8")
    lines, seen = text.split("\n"), Counter[tuple[str, str]]()
    for number, node in enumerate(ast_nodes(parso.parse(text))):
        for name, operator in _PROVIDED.items() if _may_change(node) else ():
            for index, ((row, _), _) in enumerate(operator.mutation_positions(node)):
                key = lines[row - 1].strip(), name
                yield Generated(file, *key, seen[key], place=(row, number, index))
                seen[key] += 1


def _may_change(node: NodeOrLeaf) -> bool:
    """This only saves time."""
    is_punctuation = node.type == "operator" and node.value in "()[],.:="
    return not is_punctuation and node.type not in ("name", "newline", "string", "trailer")


def excuses(path: Path) -> list[Generated]:
    """From [[survivor]] tables: the key of a mutant, its `kind` and its `reason`."""
    tables = tomllib.loads(path.read_text(encoding="utf-8")).get("survivor", []) if path.exists() else []
    return [
        Generated(t["file"], t["line"], t["operator"], t["occurrence"], f"{t['kind']}: {t['reason']}")
        for t in tables
    ]


def sample(tree: Path, excused: list[Generated], seed: int = SEED, size: int = SIZE) -> list[Generated]:
    """The `size` mutants of least rank, and each excused one, whatever its rank."""
    files = sorted(path.relative_to(tree).as_posix() for path in (tree / TRUSTED).rglob("*.py"))
    everything = (mutant for file in files for mutant in mutants_of(tree, file))
    ranked = sorted(everything, key=lambda mutant: mutant.rank(seed))
    reasons = {mutant: mutant.equivalent for mutant in excused}
    chosen = ranked[:size] + [mutant for mutant in ranked[size:] if mutant in reasons]
    return [
        replace(m, equivalent=reasons.get(m, "")) for m in sorted(chosen, key=lambda m: (m.file, m.place))
    ]


def failure_of(runner: Runner, survey: Survey, seconds: float, mutant: Generated) -> str | None:
    """An excused mutant is run like any other, since a test may have come to notice it."""
    jobs = survey.jobs(mutant.file, mutant.line, seconds)
    return runner.first_failure(jobs, {mutant.file: mutant.source(runner.snapshot)})
