"""Each forgery changes the JSON of a true certificate."""

import copy
import json
from dataclasses import replace
from decimal import Decimal

import pytest
from flint import fmpq, fmpq_poly

from positivity_cli import check
from positivity_cli.certificate.branches import _write_piece
from positivity_cli.certificate.decoding import from_json
from positivity_cli.certificate.encoding import to_json
from positivity_cli.proof.branches.polynomials import chebyshev
from positivity_cli.proof.branches.residual import nodes
from positivity_cli.proof.errors import InputError
from positivity_cli.prover.checking import check_decoded
from tests.diagrams import INTERVAL, diagram, folded, rested, started
from tests.problems import proved

_KNOWN = {}


def verdict(data):
    """A piece that was proved before, for the same f, is not proved again."""

    def remembering(function, pieces):
        for piece in pieces:
            text = _write_piece(piece)
            bounds = text.pop("bounds")
            key = json.dumps([data["problem"]["nonlinearity"], text, bounds["window"], piece.bounds.index])
            if key not in _KNOWN:
                _KNOWN[key] = function(piece)
            yield _KNOWN[key]

    return check_decoded(from_json(data, "forged"), remembering)


def parts(make=folded):
    data = to_json(make(), whole=True)
    pieces = data["branches"][0]["pieces"]
    return data, pieces, [piece["kind"] for piece in pieces]


@pytest.mark.parametrize("make", [folded, started, rested])
def test_the_true_certificate_holds(make):
    assert verdict(parts(make)[0]).claims > 10


def test_no_piece_can_be_dropped_doubled_or_moved():
    count = len(parts()[1])
    assert count > 2
    for n in range(count):
        for order in (
            [*range(n), *range(n + 1, count)],
            [*range(n + 1), *range(n, count)],
            [*range(n + 1, count), *range(n + 1)] if n < count - 1 else [*range(count)][::-1],
        ):
            data, pieces, _ = parts()
            pieces[:] = [pieces[m] for m in order]
            assert not verdict(data), order


def test_a_piece_from_the_other_side_of_the_fold():
    data, pieces, kinds = parts()
    n = kinds.index("fold")
    mirrored = copy.deepcopy(pieces[n - 1])  # τ ↦ −τ, so that it leads away from the fold
    values = [fmpq(a) * (-1) ** k for k, a in enumerate(mirrored["parameter"].split())]
    mirrored["parameter"] = " ".join(map(str, values))
    for term in mirrored["higher"][::2]:
        term["coefficients"] = " ".join(str(-int(c)) for c in term["coefficients"].split())
    for station in mirrored["plan"]["stations"]:
        station["centre"] = str(-fmpq(station["centre"]))
    pieces[n + 1 :] = [mirrored]
    assert "do not meet" in verdict(data).reason


def test_a_piece_moved_in_the_parameter():
    data, pieces, _ = parts()
    first, *rest = pieces[0]["parameter"].split()
    pieces[0]["parameter"] = " ".join([str(fmpq(first) - fmpq(1, 10**5)), *rest])
    assert verdict(data).failed_claim.startswith("branches[0].pieces[0]")


@pytest.mark.parametrize("more_nodes", [0, 1])
def test_u_altered_between_the_nodes(more_nodes):
    data, pieces, _ = parts()
    piece, bump = pieces[0], fmpq_poly([1])
    for tau in nodes(piece["plan"]["degree"])[0]:
        bump *= fmpq_poly([-tau, 1])
    terms = [piece["first"], *piece["higher"]]
    size = len(piece["first"]["coefficients"].split())
    terms += [
        {"exponent": 0, "coefficients": " ".join("0" * size)} for _ in range(len(terms), bump.degree() + 1)
    ]
    for k in range(bump.degree(), -1, -1):
        share = bump[k] / chebyshev(k)[k]
        bump -= chebyshev(k) * share
        old = [int(c) * fmpq(2) ** terms[k]["exponent"] for c in terms[k]["coefficients"].split()]
        scaled = [c * 2**400 for c in [old[0] + share, *old[1:]]]
        assert all(c.q == 1 for c in scaled)
        terms[k].update(exponent=-400, coefficients=" ".join(map(str, scaled)))
    piece["higher"] = terms[1:]
    piece["plan"]["degree"] += more_nodes
    assert verdict(data).failed_claim.startswith("branches[0].pieces[0]")


def nudged(text, direction):
    """By ten units of its last digit."""
    number = Decimal(text)
    return str(number + direction * 10 * Decimal(1).scaleb(min(number.as_tuple().exponent, -3)))


@pytest.mark.parametrize(
    ("make", "path", "value"),
    [
        (folded, "branches.0.parameter.0", -1),
        (folded, "branches.0.parameter.1", 1),
        (folded, "branches.0.rho", "1e-15"),
        (folded, "branches.0.bifurcation", ["0", "9"]),
        (folded, "branches.0.folds.0.parameter.0", 1),
        (folded, "branches.0.folds.0.parameter.1", -1),
        (folded, "branches.0.folds.0.h1_norm.1", "2.65097"),
        (folded, "branches.0.folds.0.maximum.0", "1.18684"),
        (folded, "branches.0.folds.0.kind", "minimum"),
        (folded, "branches.0.stretches.0.parameter.1", "3.5138307192"),
        (folded, "branches.0.stretches.0.morse_index", "2"),
        (folded, "branches.0.pieces.0.bounds.rho", "1e-15"),
        (folded, "branches.0.pieces.0.bounds.pointwise", "1e-15"),
        (folded, "branches.0.pieces.0.bounds.uniqueness_radius", "9"),
        (folded, "branches.0.pieces.0.plan.sign", None),
        (folded, "statements.at_least.0.solutions", "3"),
        (folded, "statements.at_least.0.parameter.0", -1),
        (folded, "statements.at_least.0.parameter.1", 1),
        (folded, "statements.no_solution_above", -1),
        (folded, "statements.distinct_solutions", "2"),
        (folded, "statements.at_most_one_positive", True),
        (folded, "status", "no-positive-solution"),
        (folded, "problem.nonlinearity.f", "lambda*exp(u) + 0.001"),
        (started, "branches.0.bifurcation.0", "9.8696045"),
        (started, "branches.0.pieces.0.bounds.spread", "1e-20"),
        (started, "statements.no_solution_above", "100"),
        (rested, "branches.0.parameter.0", "0"),
        (rested, "statements.at_least.0.parameter.0", "0"),
    ],
)
def test_a_stronger_claim_is_refuted(make, path, value):
    data = place = parts(make)[0]
    *way, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in way:
        place = place[key]
    if type(value) is int:
        value = nudged(place[last], value)
    place[last] = int(value) if last in ("solutions", "morse_index", "distinct_solutions") else value
    assert not verdict(data)


def test_a_fold_or_a_branch_given_twice_adds_nothing():
    data, _, _ = parts()
    data["branches"][0]["folds"] *= 2
    assert verdict(data).failed_claim == "branches[0].folds"
    data, _, _ = parts()
    data["branches"] *= 2
    data["statements"]["at_least"][0]["solutions"] = 3
    assert verdict(data).failed_claim == "statements.at_least[0]"


def test_the_scope_of_no_solution_cannot_grow():
    data = to_json(diagram(INTERVAL, "lambda/(1 - u)^2", "1.399", 2), whole=True)
    assert data["statements"]["supremum_below"] == "1"
    assert verdict(data)
    for end in "2", None:
        data["statements"]["supremum_below"] = end
        assert verdict(data).failed_claim == "statements.supremum_below"


def test_claims_need_their_pieces_and_their_continuation():
    assert "lacks" in check(to_json(folded(), whole=False)).reason
    data = parts()[0]
    data["branches"] = []
    data["statements"] = {"distinct_solutions": 0, "at_most_one_positive": False}
    assert verdict(data).failed_claim == "status"
    single = to_json(proved(INTERVAL, "1"), whole=True)
    single["statements"]["no_solution_above"] = "1"
    with pytest.raises(InputError, match="needs a problem with a continuation"):
        check(single)
    problem = replace(folded().problem, continuation=None)
    assert check_decoded(replace(folded(), problem=problem)).failed_claim == "branches"


@pytest.mark.parametrize(("accuracy", "ok"), [("1e-11", True), ("1e6", False)])
def test_a_piece_without_orders_gets_them_from_its_accuracy(accuracy, ok):
    data, pieces, _ = parts()
    for piece in pieces:
        del piece["plan"]["orders"]
        piece["plan"]["accuracy"] = accuracy
    assert check(data).ok is ok
