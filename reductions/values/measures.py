"""The measures of a loop, as multiples of exp(gamma epsilon) d^dk / pi^(d/2), in which the masters are kept.

A Minkowskian loop has 1/i as well, which the Wick rotation takes away. `msbar` and `bare` lack it.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from reductions.values.exact.numbers import EULER, LOG_PI, PI, Exact, exponential, rational_power, total, zeta

SCALE = "mu"


class Measure(NamedTuple):
    """`logarithm` gives the coefficient of each epsilon^n, and `constant` the factor at epsilon = 0 for a given d/2.

    The texts have {ep} for epsilon, and {pi} for pi^(d/2) with the i.
    """

    name: str
    text: str
    text_at_zero: str = "d^dk/{pi}"
    logarithm: Callable[[int], Exact] = lambda _: Exact()
    constant: Callable[[Fraction], Exact] = lambda _: Exact.of(1)

    @property
    def has_scale(self) -> bool:
        return SCALE in self.text

    @property
    def keeps_i(self) -> bool:
        return "{pi}" not in self.text

    def series(self, loops: int, about: Fraction, terms: int, mass_logarithm: Exact) -> list[Exact]:
        """For all loops, times exp(epsilon mass_logarithm) for each."""
        exponent = [Exact(), self.logarithm(1) + mass_logarithm, *map(self.logarithm, range(2, terms))]
        factor = self.constant(loops * about / 2)
        return [factor * each for each in exponential([each * loops for each in exponent[:terms]])]

    def described(self, epsilon: str | None, minkowskian: bool) -> str:
        """Without an epsilon, it is zero."""
        text = self.text.replace("{ep}", epsilon) if epsilon else self.text_at_zero
        return text.replace("{pi}", "(i pi^(d/2))" if minkowskian else "pi^(d/2)")


def _less(*constants: str) -> Callable[[int], Exact]:
    return lambda n: total(Exact.constant(each) * -1 for each in constants if n == 1)


STANDARD = Measure("standard", "exp(EulerGamma {ep}) d^dk/{pi}")
PLAIN = Measure("plain", "d^dk/{pi}", logarithm=_less(EULER))
GAMMA = Measure(
    "gamma", "d^dk/{pi}/Gamma(1+{ep})", logarithm=lambda n: zeta(n) * fmpq(-((-1) ** n), n) if n > 1 else Exact()
)
MSBAR = Measure(
    "msbar",
    "(mu^2 exp(EulerGamma)/(4 pi))^{ep} d^dk/(2 pi)^d",
    "d^dk/(2 pi)^d",
    constant=lambda half: rational_power(Fraction(4), -half) * Exact.constant(PI, -half),
)
BARE = Measure("bare", "d^dk", "d^dk", _less(EULER, LOG_PI), lambda half: Exact.constant(PI, half))

_PROGRAMS = {"fmft": STANDARD, "matad": STANDARD, "feyncalc": BARE, "vakint": PLAIN}
MEASURES = {measure.name: measure for measure in (STANDARD, PLAIN, GAMMA, MSBAR, BARE)} | _PROGRAMS


def measure_for(name: str | None, notation: str) -> Measure:
    return MEASURES[name] if name else _PROGRAMS.get(notation, STANDARD)
