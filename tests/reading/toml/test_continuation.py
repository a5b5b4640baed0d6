import pytest
from flint import fmpq

from positivity_cli.certificate.problem import from_json, to_json
from positivity_cli.proof.errors import InputError
from positivity_cli.reading.toml.loading import load_all, loads


def text(f="lambda*exp(u)", table="lambda = {from = 1, to = 3}", rest="", domain='shape = "disc"'):
    return f'[domain]\n{domain}\n[nonlinearity]\nf = "{f}"\n[continuation]\n{table}\n{rest}'


def test_a_range_is_read_and_stored():
    problem = loads(text("a*λ*exp(u)", '"λ" = {from = 3, to = "1/3"}', "[parameters]\na = 2\nlambda = 7"))
    assert problem.continuation == ("lambda", fmpq(1, 3), 3)
    assert (problem.parameters, problem.notes) == ((("a", 2),), ())
    assert from_json(to_json(problem), "stored") == problem


def test_a_stored_parameter_cannot_be_both():
    data = to_json(loads(text()))
    data["parameters"]["lambda"] = "2"
    with pytest.raises(InputError, match="it is continued"):
        from_json(data, "stored")


def test_an_override_fixes_the_parameter():
    problem = loads(text(), overrides={"lambda": 2})
    assert (problem.continuation, problem.parameters) == (None, (("lambda", 2),))


def test_a_sweep_gives_a_continuation_for_each_value(tmp_path):
    (path := tmp_path / "a.toml").write_text(text("lambda*exp(a*u)", rest="[sweep]\na = [1, 2]"))
    assert [(p.continuation.name, p.parameters) for p in load_all(path)] == [
        ("lambda", (("a", n),)) for n in (1, 2)
    ]


@pytest.mark.parametrize(
    ("domain", "f", "rest", "digits"),
    [
        ('shape = "interval"', "lambda*exp(u)", "", 10),
        ('shape = "box"\nsides = [1, 1]', "lambda*exp(u)", "", 7),
        ('shape = "box"\nsides = [1, 1]', "lambda*u^2", "", 8),
        ('shape = "l-shape"', "lambda*u^2", "", 4),
        ('shape = "l-shape"', "lambda*u^2", "[basis]\ntolerance = 1e-6", 6),
    ],
)
def test_the_tolerance(domain, f, rest, digits):
    assert loads(text(f, rest=rest, domain=domain)).basis.tolerance == fmpq(1, 10**digits)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"f": "(u - u^3)/lambda^2"}, r"mu for 1/lambda\^2, or list values under \[sweep\]"),
        ({"f": "exp(lambda*u)"}, "not of the form"),
        ({"f": "u^lambda"}, "not of the form"),
        ({"f": "exp(u)"}, "does not use"),
        ({"f": "lambda*u^1.5"}, "fractional power"),
        ({"f": "lambda + mu*u", "rest": '[parameters]\nmu = "2*lambda"'}, r"\[parameters\] uses it"),
        ({"domain": 'shape = "disc"\nradius = "lambda"'}, r"\[domain\] uses it"),
        ({"table": "lambda = {from = -1, to = 3}", "domain": 'shape = "l-shape"'}, "at lambda = -1"),
        ({"table": "lambda = {from = 1, to = 1}"}, "too narrow"),
        ({"table": "lambda = {from = 1}"}, "continuation.lambda.to: this key is missing"),
        ({"table": "lambda = {from = 1, to = 2, count = 3}"}, "unknown key"),
        ({"table": "lambda = {from = 1, to = 1e400}"}, "continuation.lambda.to"),
        ({"table": "lambda = [1, 2]"}, "expected a range"),
        ({"table": ""}, "expected one parameter"),
        ({"rest": "mu = {from = 1, to = 2}"}, "expected one parameter"),
        ({"rest": "[sweep]\nlambda = [1]"}, "remove one"),
        ({"rest": '[solution]\nbranch = "lower"'}, "every branch"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(InputError, match=cause):
        loads(text(**changes))
