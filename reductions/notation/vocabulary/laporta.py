"""Laporta's three masters with numerators: the left sides of figure 4 in Y. Schröder's paper on four-loop bubbles."""

from collections.abc import Sequence

from reductions.algebra.integrand import Monomial
from reductions.algebra.momenta import Form, Line, Momentum, product_form

_K1, _K2, _K3, _K4 = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)


def _master(momenta: Sequence[Momentum], numerator: Form, power: int = 1) -> Monomial:
    return Monomial.of([(Line(momentum, True), 1) for momentum in (_K1, _K2, _K3, _K4, *momenta)], [(numerator, power)])


MASTERS = {
    "LaportaBanana": _master([(1, 1, 1, 1)], product_form(_K1, _K2), 2),
    "LaportaTetrahedron": _master(
        [(1, 1, -1, 0), (1, 0, 0, 1), (0, 1, 0, -1)], product_form((1, 1, 0, 0), (1, 1, 0, 0))
    ),
    "LaportaWheel": _master([(1, -1, 0, 0), (0, 1, -1, 0), (0, 0, 1, -1), (1, 0, 0, -1)], product_form(_K1, _K3)),
}
