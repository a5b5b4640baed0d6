"""The sample of generated mutants is stable, its excuses fit the source, and its survivors are reported."""

import tomllib

import pytest

from tools import mutate
from tools.mutation import generated, session
from tools.mutation.runner import Runner
from tools.mutation.survey import lines_in_functions

FILE = f"{generated.TRUSTED}/toy.py"
SOURCE = "def plus(x, y):\n    return x + y\n\n\ndef times(x, y):\n    return x * y\n"
TEST = """from positivity_cli.proof.toy import plus, times
def test_plus():
    assert plus(2, 3) == 5
def test_times():
    assert times(2, 2) == 4
"""


@pytest.fixture
def tree(tmp_path, monkeypatch):
    root = tmp_path / "project"
    for file, text in {
        FILE: SOURCE,
        "positivity_cli/__init__.py": "",
        "tests/proof/test_toy.py": TEST,
    }.items():
        (root / file).parent.mkdir(parents=True, exist_ok=True)
        (root / file).write_text(text)
    monkeypatch.setattr(mutate, "ROOT", root)
    monkeypatch.setattr(mutate, "EXCUSED", root / "excused.toml")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    return root


def test_each_excuse_fits_a_mutant_and_has_a_reason():
    excused = generated.excuses(mutate.EXCUSED)
    possible = {m for file in {m.file for m in excused} for m in generated.mutants_of(mutate.ROOT, file)}
    assert [(m.file, m.line) for m in excused if m not in possible] == []
    assert len(set(excused)) == len(excused)
    for table in tomllib.loads(mutate.EXCUSED.read_text(encoding="utf-8")).get("survivor", []):
        assert table["kind"] in generated.KINDS
        assert table["reason"]


def test_the_sample_hangs_on_the_seed_and_not_on_line_numbers(tree):
    (tree / FILE).write_text("".join(f"x{n} = {n} + y\n" for n in range(30)))
    before = generated.sample(tree, [], size=10)
    (tree / FILE).write_text("import os\n\n" + (tree / FILE).read_text())
    assert generated.sample(tree, [], size=10) == before != generated.sample(tree, [], seed=2, size=10)
    assert len(before) == 10


def test_each_mutant_changes_its_own_line_and_no_other(tree):
    text = "def g(x):\n    for y in x:\n        if not x < -1 and True:\n            break\n"
    text += "    return (\n        1 + 1\n    )\n"
    (tree / FILE).write_text(text)
    mutants = list(generated.mutants_of(tree, FILE))
    assert len({m.source(tree) for m in mutants}) == len(set(mutants)) == len(mutants) > 12
    for mutant in mutants:
        compile(mutant.source(tree), FILE, "exec")
        lines = zip(text.split("\n"), mutant.source(tree).split("\n"), strict=True)
        assert [old.strip() for old, new in lines if old != new] == [mutant.line]


def test_a_survivor_needs_an_excuse(tree, capsys):
    """2·2 = 2 + 2."""
    arguments = ["sample", "--survey", str(tree / "survey.json")]
    assert mutate.main(arguments) == 1
    report = capsys.readouterr().out
    assert "3 mutants: 2 killed, 1 survived" in report
    assert "Mul_Add 0: A TEST IS MISSING" in report
    assert "Add_Sub 0: tests/proof/test_toy.py::test_plus" in report
    mutate.EXCUSED.write_text(
        f"[[survivor]]\nfile = '{FILE}'\nline = 'return x * y'\noperator = 'ReplaceBinaryOperator_Mul_Add'\n"
        "occurrence = 0\nkind = 'steers'\nreason = 'it is a toy'"
    )
    assert mutate.main(arguments) == 0
    assert "steers: it is a toy" in capsys.readouterr().out


def test_an_excuse_for_a_mutant_that_is_killed_is_reported_even_outside_the_sample(tree, capsys):
    mutate.EXCUSED.write_text(
        f"[[survivor]]\nfile = '{FILE}'\nline = 'return x + y'\noperator = 'ReplaceBinaryOperator_Add_Sub'\n"
        "occurrence = 0\nkind = 'steers'\nreason = 'it is a toy'"
    )
    assert mutate.main(["sample", "--size", "0"]) == 1
    assert "EXCUSED, BUT KILLED by tests/proof/test_toy.py::test_plus" in capsys.readouterr().out


def test_an_endless_loop_is_a_failure(tree, tmp_path):
    job = session.Job(["tests/proof/test_toy.py"], {"tests/proof/test_toy.py::test_plus": 0.3})
    endless = {FILE: SOURCE.replace("return x + y", "while True: pass")}
    assert Runner(tree, tmp_path, 1).first_failure([job], endless) == "a timeout"


def test_a_line_that_runs_on_import_belongs_to_no_single_test(tmp_path):
    (tmp_path / "late.py").write_text("TABLE = [4]\n\n\ndef entry(n=0):\n    return TABLE[n]\n")
    assert lines_in_functions(tmp_path / "late.py") == {5: "return TABLE[n]"}
