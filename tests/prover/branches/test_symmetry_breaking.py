"""Bifurcation points, mirror images, and forgeries of the claims about them and about simple folds."""

import copy
from dataclasses import replace
from decimal import Decimal

import pytest
from flint import arb, fmpq

from positivity_cli.guess.box.continuation import BoxBasis
from positivity_cli.guess.branches.corrector import Corrector, Point, norm
from positivity_cli.guess.branches.symmetries import Isometry, asymmetry, switched
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.box.legendre import Axis
from positivity_cli.proof.branches.chain import Chain
from positivity_cli.proof.branches.diagram import Multiplicity
from positivity_cli.proof.branches.section import solutions_at
from positivity_cli.proof.errors import InputError
from tests.diagrams import (
    bent,
    broken,
    broken_on_disc,
    family_of,
    folded,
    holds,
    looped,
    piece_of,
    rested,
    spike,
)
from tests.prover.branches.test_forged import parts, verdict


def test_the_disc_loses_its_radial_symmetry_at_six():
    """There u = 2·log(4/(1 + 3r⁴)), and the eigenvalue of degree 1 passes 1."""
    certificate = broken_on_disc()
    (branch,) = certificate.branches
    (point,) = branch.bifurcations
    assert holds(point.parameter, 6)
    assert holds(point.maximum, arb(16).log())
    assert point.parameter.upper - point.parameter.lower < Decimal("6e-8")
    assert branch.parameter == (Decimal("5.9"), Decimal("6.1"))
    assert [index for _, index in sorted(branch.stretches)] == [3, 1]
    assert any("not radial" in note for note in certificate.notes)
    assert verdict(parts(broken_on_disc)[0])


def test_two_mirror_images_leave_the_symmetric_branch():
    certificate = broken()
    (point,) = (point for branch in certificate.branches for point in branch.bifurcations)
    assert holds(point.parameter, "3.536174946")
    assert [count for _, count in certificate.statements.at_least] == [2, 4]
    (gap,) = certificate.gaps
    assert certificate.statements.at_least[1].parameter.upper - gap.parameter.lower < Decimal("1e-4")
    assert point.parameter.upper <= gap.parameter.upper < point.parameter.upper + Decimal("1e-4")
    assert [s.morse_index for s in solutions_at(certificate, fmpq(7, 2))] == [0, 1, 1, 2]
    assert [s.morse_index for s in solutions_at(certificate, fmpq(3536, 1000))] == [0, None]
    assert verdict(parts(broken)[0])


def test_switching_finds_the_new_branch():
    """From the symmetric solution at the bifurcation point, it leads to smaller values."""
    certificate = broken()
    corrector = Corrector(family_of(certificate).parts)
    function = solutions_at(certificate, fmpq(3536, 1000))[1].approximation
    basis = BoxBasis(function.box, (Axis(function.sizes[0], 2),), 3)
    point = corrector.correct(Point(basis, function.coefficients.balls.mid, 3.536175), None, 1e-9)
    (found,) = switched(corrector, point, 2.4)
    assert 3.5 < found.value < 3.536
    odd = asymmetry(found, Isometry((0,), (0,))) / 2
    assert norm(found.basis, odd) == pytest.approx(0.05 * point.norm, 0.01)
    assert list(switched(corrector, corrector.correct(replace(point, value=3.7), None, 1e-9), 2.4)) == []


def with_crossing(make=broken_on_disc):
    data, _, _ = parts(make)
    (branch,) = (branch for branch in data["branches"] if "bifurcations" in branch)
    (piece,) = (piece for piece in branch["pieces"] if "crossings" in piece["bounds"])
    return data, branch, piece


@pytest.mark.parametrize("key", ["parameter", "h1_norm", "maximum"])
def test_a_bifurcation_cannot_be_moved(key):
    data, branch, _ = with_crossing()
    lower, upper = map(Decimal, branch["bifurcations"][0][key])
    branch["bifurcations"][0][key] = [str(upper), str(2 * upper - lower)]
    assert verdict(data).failed_claim.endswith(f"bifurcations[0].{key}")


def test_a_bifurcation_cannot_be_invented():
    data, _, _ = parts(spike)
    data["branches"][0]["bifurcations"] = with_crossing()[1]["bifurcations"]
    assert verdict(data).failed_claim == "branches[0].bifurcations"
    data["branches"][0]["pieces"][0]["bounds"]["crossings"] = [["-1", "1"]]
    assert verdict(data).failed_claim.endswith("crossings[0]")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda a, b: a.update(centre="3/4") or b.update(centre="1"), "odd number"),
        (lambda a, b: a.update(centre="1"), "not in order"),
        (lambda a, b: a.update(s="0.99999999999999999"), "ω(ρ) < γ"),
        (lambda a, b: b.update(t="1.00000000000000001"), "ω(ρ) < γ"),
        (lambda a, b: a.update(s="0.9", t="1.1"), "between the levels"),
        (lambda a, b: a["hints"].update(symmetric=True), "all of H¹₀"),
    ],
)
def test_each_hypothesis_of_a_bifurcation_fails_alone(change, cause):
    data, _, piece = with_crossing()
    change(*piece["plan"]["crossings"][0])
    assert cause in verdict(data).reason


def test_a_bifurcation_needs_uniqueness_among_symmetric_functions():
    data, branch, piece = with_crossing()
    branch["pieces"][0]["plan"]["crossings"] = piece["plan"]["crossings"]
    assert "among symmetric functions" in verdict(data).reason


def test_an_index_among_symmetric_functions_is_not_the_morse_index():
    data, branch, piece = with_crossing()
    branch["stretches"].append({"parameter": ["5.999", "6.001"], "morse_index": 1})
    assert verdict(data).failed_claim.endswith("stretches[2]")
    piece["bounds"].update(piece["bounds"]["symmetric"])
    with pytest.raises(InputError, match="takes the place"):
        verdict(data)
    del piece["bounds"]["symmetric"]
    assert verdict(data).failed_claim.endswith("bounds.index")


def test_indices_in_two_spaces_do_not_tell_solutions_apart():
    """The same solutions, of index 3, and of index 1 among radial functions."""
    piece, family = piece_of(broken_on_disc(), "regular", 3), family_of(broken_on_disc())
    radial = replace(piece, bounds=replace(piece.bounds, symmetric=True, index=1))
    with arithmetic():
        counts = Multiplicity([Chain(family, [piece]), Chain(family, [radial])]).at_least()
    assert [count for _, count in counts] == [1]


def test_a_mirror_image_that_is_the_same_function_is_not_counted():
    data, _, _ = parts(broken)
    first, image = (
        b for b in data["branches"] if b["parameter"][1] == data["statements"]["at_least"][1]["parameter"][1]
    )
    image.update(copy.deepcopy(first))
    assert verdict(data).failed_claim == "statements.at_least[1]"


def test_a_fold_is_simple_only_if_that_is_proved():
    """f_uu changes sign on this branch, so only the bound of λ″ can prove it."""
    data, pieces, kinds = parts(bent)
    piece = pieces[kinds.index("fold")]
    assert data["branches"][0]["folds"][0]["simple"]
    del piece["plan"]["simple"]
    assert verdict(data).failed_claim.endswith("bounds.simple")
    del piece["bounds"]["simple"]
    assert verdict(data).failed_claim.endswith("folds[0].simple")
    del data["branches"][0]["folds"][0]["simple"]
    assert "stretches" in verdict(data).failed_claim


def test_an_open_branch_is_no_loop():
    data, _, _ = parts(folded)
    data["branches"][0]["closed"] = True
    assert verdict(data).failed_claim == "branches[0].closed"
    data, pieces, _ = parts(looped)
    assert verdict(data)
    pieces.pop()
    assert not verdict(data)


@pytest.mark.parametrize(
    ("key", "value"), [("solutions", 2), ("morse_index", 1), ("parameter", ["-1e-13", "1e-14"])]
)
def test_the_claims_next_to_zero_cannot_grow(key, value):
    data, _, _ = parts(rested)
    data["branches"][0]["onset"][key] = value
    assert verdict(data).failed_claim == "branches[0].onset"
