import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from flint import fmpq

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.problem import Basis
from positivity_cli.reading.toml.loading import load, load_all, loads

CLEAN = """title = "Allen–Cahn"
[domain]
shape = "box"
sides = [1, 0.1]
[nonlinearity]
f = "lambda*(u - u^3)"
[parameters]
lambda = 100
"""
SQUARE, CUBE, L_SHAPE = 'shape="box", sides=[1, 1]', 'shape="box", sides=[1, 1, 1]', 'shape="l-shape"'
FRAME = "[[0, 0], [9, 0], [9, 9], [0, 9]]"


def text(rest="", domain=SQUARE, f='f="u^3"'):
    return f"domain = {{{domain}}}\nnonlinearity = {{{f}}}\n{rest}"


def polygon(vertices, holes="[]"):
    return text(domain=f'shape="polygon", vertices={vertices}, holes={holes}')


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        (tmp_path / "problem.toml").write_bytes(content.encode(encoding))
        return tmp_path / "problem.toml"

    return save


def test_values_and_defaults():
    problem = loads(CLEAN)
    assert problem.domain == Box((fmpq(1), fmpq(1, 10)))
    assert problem.f.polynomial.coeffs() == [0, 100, 0, -100]
    assert problem.basis == Basis("legendre", fmpq(1, 10**10))
    assert (problem.title, problem.branch, problem.m, problem.q) == ("Allen–Cahn", "all", None, 2)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"],
)
def test_encodings(saved, encoding, line_end):
    problem = load(saved(CLEAN.replace("\n", line_end), encoding))
    assert problem == loads(CLEAN)
    assert bool(problem.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_a_comment_in_another_encoding_spoils_nothing(tmp_path, mark):
    content = mark + b"# caf\xe9 \x81\n" + CLEAN.replace("u^3", "u³").encode()
    (tmp_path / "p.toml").write_bytes(content)
    assert load(tmp_path / "p.toml") == loads(CLEAN)


@pytest.mark.parametrize("formula", [r'"2\nu*u^2"', r'"\nu^2"', '"""u +\n\\nu*u"""'])
def test_the_nu_of_latex_is_not_a_line_end_and_u(formula):
    with pytest.raises(InputError, match=r"TOML reads the \\n of \\nu"):
        loads(f"{CLEAN}nu = 3".replace('"lambda*(u - u^3)"', formula))


@pytest.mark.parametrize(
    ("written", "title"), [(r"'$\nu$'", r"$\nu$"), (r'"\\nu"', r"\nu"), (r'"a\nunit"  # "\nu"', "a unit")]
)
def test_backslashes_that_are_clear(written, title):
    assert loads(f"title = {written}\n{text()}").title == title


@pytest.mark.parametrize(("sides", "count"), [("[1,5, 2]", 1), ("[1,5,2]", 0), ("[1, 5, 2]  # 1,5", 0)])
def test_a_comma_that_may_be_a_decimal_point(saved, sides, count):
    problem = load(saved(CLEAN.replace("[1, 0.1]", sides)))
    assert problem.domain.volume == 10
    assert sum('"1,5" was read as two numbers' in note for note in problem.notes) == count


def test_as_people_write_it():
    typed = """Title = “Allen–Cahn”  # it's “quoted”
    [Domain]
    SHAPE\u00a0= ‘Box’
    Sides = ["1", 1e−1]
    [NONLINEARITY]
    F = "λ(u − u³)"
    [Parameters]
    λ = "10^2"
    [basis]
    size = "Auto"
    """
    assert loads(typed) == loads(CLEAN)


def test_quotes_inside_strings_are_kept():
    assert loads('title = """a “b” −1 λ = ‘c’"""\n' + text()).title == "a “b” −1 λ = ‘c’"


def test_coefficients_become_a_formula():
    assert loads(text(f='coefficients=[0, 100, 0, "-100"]')) == loads(text(f='f="100u - 100u^3"'))


@pytest.mark.parametrize(
    ("domain", "keys", "expected"),
    [
        (SQUARE, "size=40", Basis("legendre", fmpq(1, 10**10), size=(40, 40))),
        (CUBE, "size=[4, 5, 6]", Basis("legendre", fmpq(1, 10**6), size=(4, 5, 6))),
        (SQUARE, "degree=2", Basis("triangles", fmpq(1, 10**6), degree=2)),
        (SQUARE, 'mesh-size="1/8"', Basis("triangles", fmpq(1, 10**6), mesh_size=fmpq(1, 8))),
        (L_SHAPE, "tolerance=1e-3", Basis("triangles", fmpq(1, 1000))),
    ],
)
def test_basis(domain, keys, expected):
    assert loads(text(f"[basis]\n{keys}", domain)).basis == expected


@pytest.mark.parametrize("value", ["1/10", 0.1, Decimal("0.1"), Fraction(1, 10), fmpq(1, 10)])
@pytest.mark.parametrize("name", ["lambda", "λ", "LAMBDA"])
def test_overrides(name, value):
    assert loads(CLEAN, overrides={name: value}).parameters == (("lambda", fmpq(1, 10)),)


def test_bad_overrides():
    for overrides, cause in (
        ({"lamda": 1}, 'did you mean "lambda"'),
        ({"lambda": float("nan")}, "finite"),
        ({"lambda": 1, "λ": 2}, "twice"),
    ):
        with pytest.raises(InputError, match=cause):
            loads(CLEAN, overrides=overrides)


def test_names_that_differ_in_capitals():
    problem = loads(text('[parameters]\nA = 2\na = "A + 1"\nb = 1', f='f="A*u + a*u^2"'), overrides={"A": 5})
    assert problem.f.polynomial.coeffs() == [0, 5, 6]
    assert problem.notes == ("The parameter b is not used.",)


def test_sweep(saved):
    sweep = '[parameters]\nwidth = "2*b"\n[sweep]\na = {from = 0, to = 1, count = 4}\nb = [1, 2]'
    path = saved(text(sweep, 'shape="box", sides=["width", 1]', 'f="a + u^2"'))
    problems = load_all(path)
    found = [(problem.f.polynomial(0), problem.domain.volume) for problem in problems]
    assert found == [(fmpq(i, 3), width) for i in range(4) for width in (2, 4)]
    assert problems[0].swept == ("a", "b")
    assert problems[0].domain is problems[2].domain
    assert [problem.swept for problem in load_all(path, {"a": 7})] == [("b",), ("b",)]
    assert load(path, {"a": 7, "b": 3}).domain.volume == 6
    with pytest.raises(InputError, match="pass overrides for a, b, or use load_all"):
        load(path)


def test_a_polygon_has_one_normal_form():
    listed = "[[1, 0.5], [1, 0], [1, 0], [0, 0], [0, 0.5], [0.5, 0.5], [0.5, 1], [1, 1], [1, 0.5]]"
    assert loads(polygon(listed)).domain == loads(text(domain=L_SHAPE)).domain
    first = loads(polygon(FRAME, "[[[1, 1], [2, 1], [1, 2]], [[5, 5], [7, 5], [5, 8]]]"))
    assert first == loads(polygon(FRAME, "[[[7, 5], [5, 5], [5, 8]], [[2, 1], [1, 2], [1, 1]]]"))
    assert first.domain.volume == fmpq(155, 2)


REFUSALS = {
    "domain: this table is missing": "",
    'unknown key "domian"; did you mean "domain"': "[domian]",
    "it belongs under [positivity]": text("[basis]\nm = 1"),
    '"bc"; conditions belong under [boundary]': text('[bc]\ntype = "neumann"'),
    '"type"; conditions belong under [boundary]': 'type = "Robin"\n' + text(""),
    'unknown key "titel"; did you mean "title"': 'titel = "A Dirichlet problem"\n' + text(""),
    "a second unknown is not supported": text("[system]"),
    "given twice": text("[basis]\nsize = 4\nSize = 5"),
    "need quotes": text("[positivity]\nm = 1/16"),
    "decimal point": text("[positivity]\nm = 0,5"),
    "the file is empty": " \n",
    "as in 0.5": text("[positivity]\nm = .5"),
    "square brackets": polygon("[(0, 0), (1, 0), (0, 1)]"),
    "one more pair of brackets": polygon(FRAME, "[[1, 1], [2, 1], [1, 2]]"),
    "line 5: not valid TOML: Cannot overwrite": text("[parameters]\na = 1\na = 2"),
    "parameters.a: expected one number; several values belong": text("[parameters]\na = [1, 2]"),
    "domain.file: the name has a control character": text(domain=r'shape="mesh", file="old\new.msh"'),
    "domain.file: the name is empty": text(domain='shape="mesh", file=""'),
    "this is JSON": '{"format": 1}',
    "nested": "a = " + "[" * 5000,
    "too many digits": "a = " + "9" * 5000,
    'domain.shape: unknown value "lshap"; did you mean "l-shape"': text(domain='shape="lshap"'),
    "domain.sides: this key does not go": text(domain='shape="l-shape", sides=[1, 1]'),
    "domain.sides: entry 2: must be positive": text(domain='shape="box", sides=[1, -1]'),
    "entry 1: expected a finite number": text(domain='shape="box", sides=[nan, 1]'),
    "entry 1: a number is too large": text(domain='shape="box", sides=[1e99999999999999999999, 1]'),
    "not true": text(domain='shape="box", sides=[true, 1]'),
    "domain.sides": text(domain='shape="box", sides=[]'),
    "limit of 5": text(domain='shape="box", sides=[1, 1, 1, 1, 1, 1]'),
    "1000 times the shortest": text(domain='shape="box", sides=[1, 1001]'),
    "nonlinearity.f: this key is missing": text(f=""),
    "give one of the two": text(f='f="u", coefficients=[1]'),
    "nonlinearity.f: the power 0.5 of u is below 1": text(domain=CUBE, f='f="u^0.5"'),
    "nonlinearity.f: z is no coordinate here": text(f='f="z*u^3"'),
    "basis.size: must be a whole number from 1 to 400": text("[basis]\nsize = 1000000"),
    "quadrature nodes": text("[basis]\nsize = 400", CUBE),
    "one for each axis": text("[basis]\nsize = [4, 4]", CUBE),
    "basis.size: this key does not go": text("[basis]\nsize = 4", L_SHAPE),
    "basis.degree: this key does not go": text('[basis]\nkind = "legendre"\ndegree = 2'),
    "basis.degree: must be a whole number": text("[basis]\ndegree = 2.5"),
    "cells, more than": text("[basis]\nmesh_size = 1e-4"),
    "unknowns, more than": text("[basis]\nmesh_size = 0.01\ndegree = 12"),
    'needs shape = "box"': text('[basis]\nkind = "legendre"', L_SHAPE),
    "needs two dimensions": text('[basis]\nkind = "triangles"', CUBE),
    "basis.tolerance": text("[basis]\ntolerance = 1"),
    "positivity.m: must be positive": text("[positivity]\nm = 0"),
    "positivity.q: must be from 2": text("[positivity]\nq = 1.5"),
    "positivity.q: must be below": text("[positivity]\nq = 6", CUBE),
    "reserved": text("[parameters]\nu = 1"),
    "lambda is given twice": text("[parameters]\nlambda = 1\nλ = 2"),
    "A has no value yet": text('[parameters]\na = 1\nb = "A"\nA = 2'),
    "sweep.a: nothing uses this name": text("[sweep]\na = [1]"),
    "sweep.a: the list is empty": text("[sweep]\na = []"),
    "sweep.a.count": text("[sweep]\na = {from = 0, to = 1, count = 1}"),
    "limit of 10,000": text("[sweep]\na = {from=0, to=1, count=200}\nb = {from=0, to=1, count=200}"),
    "at a = -1: nonlinearity.f: ": text("[sweep]\na = [-1]", f='f="u/(1 + a)"'),
    "remove [domain]": text('[approximation]\nfile = "u.vtu"'),
    "domain.vertices: the outline is flat": polygon("[[0, 0], [1, 1], [2, 2]]"),
    "three vertices": polygon("[]"),
    "(1, 1) crosses": polygon("[[0, 0], [1, 1], [1, 0], [0, 1]]"),
    "slit": polygon("[[0, 0], [2, 0], [2, 2], [0, 2], [0, 1], [1, 1], [0, 1]]"),
    "entry 2: expected a point [x, y]": polygon("[[0, 0], [1, 0, 0], [0, 1]]"),
    "hole 1, at (10, 1), lies outside": polygon(FRAME, "[[[10, 1], [11, 1], [10, 2]]]"),
    "hole 1, at (-9, -1), lies outside": polygon(FRAME, "[[[-9, -1], [99, -1], [-9, 99]]]"),
    "lies inside another hole": polygon(FRAME, "[[[1, 1], [8, 1], [1, 8]], [[2, 2], [3, 2], [2, 3]]]"),
    "domain.holes: a hole touches or crosses": polygon(FRAME, "[[[8, 1], [11, 1], [8, 2]]]"),
    "the vertex (9, 1) touches": polygon(FRAME, "[[[8, 1], [9, 1], [8, 2]]]"),
    "the vertex (0, 0) occurs twice": polygon(FRAME, "[[[0, 0], [2, 1], [1, 2]]]"),
    "limit of 5000": polygon(str([[i, i * i] for i in range(5001)])),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusal(cause):
    with pytest.raises(InputError, match=f"^bad.toml: .*{re.escape(cause)}"):
        loads(REFUSALS[cause], "bad.toml")


def test_unreadable_files(saved, tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml: cannot read"):
        load(tmp_path / "absent.toml")
    with pytest.raises(InputError, match="not text"):
        load(saved("PK\3\4\0\0 an archive"))
    with pytest.raises(InputError, match="larger than the limit"):
        load(saved(" " * 8_000_001))


def test_the_import_is_light():
    script = (
        "import sys, positivity_cli.reading.toml.loading; assert not {'scipy', 'meshio'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])
