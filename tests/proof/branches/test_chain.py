from dataclasses import replace
from decimal import Decimal

import pytest
from flint import fmpq

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches import diagram
from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.chain import Chain, leaves_zero, verify_joint
from positivity_cli.proof.branches.folds import turn
from positivity_cli.proof.branches.polynomials import WHOLE
from positivity_cli.proof.branches.series import combined
from positivity_cli.proof.claims import Interval
from positivity_cli.proof.errors import UnprovedError
from tests.diagrams import INTERVAL, continued, family_of, folded, piece_of, rested, started


def link(piece, make=folded, **bounds):
    return ProvedPiece(family_of(make()), replace(piece, bounds=replace(piece.bounds, **bounds)))


def with_parameter(piece, *parameter):
    return replace(piece, curve=replace(piece.curve, parameter=tuple(map(fmpq, parameter))))


@pytest.fixture
def around_fold():
    pieces = folded().branches[0].pieces
    n = pieces.index(piece_of(folded(), "fold"))
    return pieces[n - 1 : n + 2]


def test_each_hypothesis_of_a_joint_fails_alone(around_fold):
    before, fold, after = around_fold
    verify_joint(link(before), link(fold))
    verify_joint(link(fold), link(after))
    narrow = Interval(after.bounds.window.lower, Decimal(1))
    for guest, host, cause in [
        (link(fold, spread=fold.bounds.spread * 2), link(after), "in λ"),
        (link(fold), link(after, uniqueness_radius=Decimal("1e-13")), "uniqueness"),
        (link(fold, rho=after.bounds.uniqueness_radius), link(after), "uniqueness"),
        (link(fold), link(after, window=narrow), "window"),
        (link(fold, pointwise=Decimal("0.5")), link(after), "window"),
        (link(fold), link(fold), "regular"),
        (link(after), link(after), "in λ"),
    ]:
        with pytest.raises(UnprovedError, match=cause):
            verify_joint(guest, host)


def test_the_two_sides_of_a_fold_do_not_join(around_fold):
    before, _, after = around_fold
    shift = link(before).parameter(1) - link(after).parameter(-1)
    moved = with_parameter(after, after.curve.parameter[0] + shift, *after.curve.parameter[1:])
    with pytest.raises(UnprovedError, match="uniqueness"):
        verify_joint(link(before), link(moved))


def test_a_start_comes_first():
    with pytest.raises(UnprovedError, match="first"):
        verify_joint(*(link(piece_of(started(), kind), started) for kind in ("regular", "start")))


def test_a_turn_in_exact_numbers():
    """λ̂ = 3 + τ/2 − T₂ is largest at τ = 1/8, and within 2μ of that for |τ − 1/8| ≤ √μ."""
    for sign in 1, -1:
        piece = with_parameter(piece_of(folded(), "fold"), 3 * sign, fmpq(sign, 2), -sign)
        found = turn(link(piece, spread=Decimal("0.0001")))
        top = (4 + fmpq(1, 32)) * sign
        assert (found.sign, found.parameters) == (sign, (top - fmpq(1, 10**4), top + fmpq(1, 10**4)))
        assert fmpq(11, 100) < found.part[0] <= fmpq(115, 1000)
        assert fmpq(135, 1000) <= found.part[1] < fmpq(14, 100)


@pytest.mark.parametrize(
    ("parameter", "spread", "cause"),
    [((3, 0, -1), "1", "to turn"), ((3, 5, -1), "1e-9", "to turn"), ((3, 0, -1, fmpq(1, 6)), "1e-9", "sign")],
)
def test_each_hypothesis_of_a_turn_fails_alone(parameter, spread, cause):
    with pytest.raises(UnprovedError, match=cause):
        turn(link(with_parameter(piece_of(folded(), "fold"), *parameter), spread=Decimal(spread)))


def test_each_hypothesis_of_the_sign_fails_alone():
    family, pieces = family_of(folded()), folded().branches[0].pieces
    unsigned = [link(piece, nonnegative=False).piece for piece in pieces]
    Chain(family, [pieces[0], *unsigned[1:]])
    with pytest.raises(UnprovedError, match="≥ 0"):
        Chain(family, unsigned)
    with pytest.raises(UnprovedError, match="connected"):
        Chain(replace(family, facts=replace(family.facts, connected=False)), pieces)
    with pytest.raises(UnprovedError, match="u ≠ 0"):
        Chain(family, [link(pieces[0], pointwise=Decimal("0.5")).piece])


def test_each_hypothesis_of_leaving_zero_fails_alone():
    piece = piece_of(rested(), "regular")
    curve = piece.curve
    assert leaves_zero(link(piece, rested))
    later = with_parameter(piece, curve.parameter[0] + fmpq(1, 10**20), *curve.parameter[1:])
    lifted = combined(curve.first, [fmpq(2)], [curve.first.coefficients])
    assert not leaves_zero(link(later, rested))
    assert not leaves_zero(link(piece, rested, rho=Decimal(9)))
    assert not leaves_zero(
        link(replace(piece, curve=replace(curve, first=lifted)), rested, uniqueness_radius=Decimal("0.01"))
    )


def test_claims_keep_clear_of_the_doubt_in_the_parameter():
    fold = link(piece_of(folded(), "fold"), spread=Decimal("0.001"))
    chain = Chain(fold.family, [fold.piece])
    top = fold.parameter(turn(fold).peak)
    for subbranch, end in zip(chain.subbranches(), WHOLE, strict=True):
        assert fold.parameter(end) + fmpq(1, 1000) <= rational(subbranch.covered.lower)
        assert rational(subbranch.covered.upper) <= top - fmpq(1, 1000)


def test_a_branch_that_is_given_twice_counts_once():
    family, pieces = family_of(folded()), folded().branches[0].pieces
    twice = diagram.Multiplicity(
        [Chain(family, pieces), Chain(family, pieces[:1]), Chain(family, pieces[-1:])]
    )
    assert max(count for _, count in twice.at_least()) == 2
    assert len(twice.distinct(fmpq(2), fmpq(2))) == 2


def test_each_hypothesis_beyond_a_fold_fails_alone():
    def beyond(f, piece):
        family = replace(family_of(folded()), problem=continued(INTERVAL, f, 2, 4))
        return diagram.beyond(family, [Chain(family, [piece])])

    fold = piece_of(folded(), "fold")
    least = with_parameter(fold, 3, 0, fmpq(1, 2))
    assert beyond("lambda*exp(u)", fold)[0] > Decimal("3.5138307191")
    assert beyond("lambda/(2 - u)", fold)[1] == 2
    assert beyond("lambda*exp(u)", link(fold, index=1).piece) is None
    assert beyond("lambda*exp(u)", least) is None
    assert beyond("lambda*exp(u/(1 + u/5))", fold) is None
    assert beyond("lambda/(1 - u)", fold) is None
    assert beyond("9*exp(u) - lambda", fold) is None


def test_a_comparison_that_is_cut_short_leaves_doubt(monkeypatch):
    monkeypatch.setattr("positivity_cli.proof.branches.arcs._MOST_HALVINGS", 3)
    vague = link(piece_of(folded(), "regular"), pointwise=Decimal("0.1"))
    multiplicity = diagram.Multiplicity([Chain(vague.family, [vague.piece]) for _ in range(6)])
    assert [count for _, count in multiplicity.at_least()] == [1]
