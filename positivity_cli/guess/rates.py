"""What each kind of step costs. The rates are measured on the machine of docs/performance.md."""

from positivity_cli.guess.cost import Cost, Rate

EVALUATION = Rate(0.03, 80_000)  # of f, by nodes
GALERKIN_RESIDUAL = Rate(0.1, 25_000)  # besides f, with the norms and the substitution of a step; by nodes
ITERATION = Rate(0.04, 160_000)  # of MINRES on a box, by nodes
FACTORING = Rate(1, 300, 1500)  # of a finite element system with static condensation, by unknowns
PENCIL = Rate(3, 55, 2500)  # some eigenvalues of a sparse pencil, and their later proof, by unknowns
MESH_RESIDUAL = Rate(10, 130, 2000)  # the flux and the bounds, by unknowns
MESH_QUADRATURE = Rate(1, 5000)  # by nodes; they are taken in blocks
BOX_QUADRATURE = Rate(3, 3000, 100)  # by nodes, in float balls
PRECISE_QUADRATURE = Rate(3, 300, 400)  # in Arb
RADIAL_QUADRATURE = Rate(4, 1700)  # in Arb, by pieces times the square of the degree
RADIAL_COUNT = Rate(4, 80)  # for one harmonic, by pieces times the square of the modes
LINE_RESIDUAL = Rate(4, 30)  # of piecewise polynomials, by unknowns
LINE_SPECTRUM = Rate(1, 3_000_000)  # for one harmonic, by the cube of the unknowns
STURM_COUNT = Rate(2, 200)  # likewise, by steps
NODAL_DOMAINS = Rate(0, 1200, 300)  # on a box, by cells
BOX_RESIDUAL = Rate(0, 60)  # besides its quadrature, by unknowns

# A count on a box has a matrix for each class of symmetry.
_TERMS_A_UNIT, _TERMS_BESIDES = 40_000, 9  # an entry is a sum of 2ᴺ moments, and then costs so many more
_CUBED_MODES_A_UNIT = 6_000_000
_BYTES_AN_ENTRY, _KEPT_BYTES_AN_ENTRY = 110, 35  # of the class in hand, and of each class
_INERTIA = 1.7  # times the work of matrices with the fewest terms


def of_sine_count(modes: float, classes: int, dimension: int = 2) -> Cost:
    """To make the matrices for so many modes in all. With other conditions, the dimension does not matter."""
    size, terms = modes / classes, 2**dimension + _TERMS_BESIDES
    work = classes * (size**2 * terms / _TERMS_A_UNIT + size**3 / _CUBED_MODES_A_UNIT)
    return Cost(work, size**2 * (_BYTES_AN_ENTRY + classes * _KEPT_BYTES_AN_ENTRY))


def of_inertia(modes: float, classes: int) -> Cost:
    """To prove the count from those matrices."""
    return Cost(_INERTIA * of_sine_count(modes, classes).work)
