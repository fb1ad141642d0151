"""The bases that come with Bubbles."""

from __future__ import annotations

from collections.abc import Sequence

from reductions.algebra.integrand import Master, Monomial
from reductions.algebra.momenta import Form, Line, Momentum, product_form
from reductions.answer import DEFAULT_BASIS, Basis
from reductions.errors import InputError
from reductions.notation.vocabulary import fmft

_K1, _K2, _K3, _K4 = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)


def _fmft_master(label: str, powers: str) -> Master:
    lines = [(Line(momentum, True), int(power)) for momentum, power in zip(fmft.MOMENTA, powers, strict=True)]
    return Master(label, 4, Monomial.of(lines))


def _laporta_master(label: str, momenta: Sequence[Momentum], numerator: Form, power: int = 1) -> Master:
    return Master(label, 4, Monomial.of([(Line(momentum, True), 1) for momentum in momenta], [(numerator, power)]))


# The left sides of figure 4 in Y. Schröder, "Automatic reduction of four-loop bubbles".
_LAPORTA_MASTERS = (
    _laporta_master("LaportaBanana", [_K1, _K2, _K3, _K4, (1, 1, 1, 1)], product_form(_K1, _K2), 2),
    _laporta_master(
        "LaportaTetrahedron",
        [_K1, _K2, _K3, _K4, (1, 1, -1, 0), (1, 0, 0, 1), (0, 1, 0, -1)],
        product_form((1, 1, 0, 0), (1, 1, 0, 0)),
    ),
    _laporta_master(
        "LaportaWheel",
        [_K1, _K2, _K3, _K4, (1, -1, 0, 0), (0, 1, -1, 0), (0, 0, 1, -1), (1, 0, 0, -1)],
        product_form(_K1, _K3),
    ),
)

LAPORTA = Basis("laporta", _LAPORTA_MASTERS, numerators_for_dots=True)
FMFT = Basis("fmft", tuple(_fmft_master(label, powers) for label, powers in fmft.MASTERS.items()))

BUILT_IN = {basis.name: basis for basis in (DEFAULT_BASIS, LAPORTA, FMFT)}

DESCRIPTIONS = {
    DEFAULT_BASIS.name: "The default: the masters of Schröder's paper, with dots and no numerators.",
    LAPORTA.name: "Laporta's: masters with numerators in the place of the dotted ones.",
    FMFT.name: "FMFT's nineteen massive four-loop masters, named PR0 to PR15, PR4d, PR9d and PR11d.",
}


def built_in_basis(name: str) -> Basis:
    if name.lower() not in BUILT_IN:
        raise InputError(f"there is no basis named {name[:100]!r}; choose one of {', '.join(BUILT_IN)}")
    return BUILT_IN[name.lower()]
