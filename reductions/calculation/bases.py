"""The bases that come with Bubbles."""

from __future__ import annotations

from reductions.algebra.integrand import Master, Monomial
from reductions.algebra.momenta import Line
from reductions.answer import DEFAULT_BASIS, Basis
from reductions.errors import InputError
from reductions.notation.vocabulary import fmft, laporta


def _fmft_master(label: str, powers: str) -> Master:
    lines = [(Line(momentum, True), int(power)) for momentum, power in zip(fmft.MOMENTA, powers, strict=True)]
    return Master(label, 4, Monomial.of(lines))


LAPORTA = Basis(
    "laporta", tuple(Master(name, 4, monomial) for name, monomial in laporta.MASTERS.items()), numerators_for_dots=True
)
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
