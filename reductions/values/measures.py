"""The measures of a loop, as multiples of exp(gamma epsilon) d^dk / pi^(d/2), in which the masters are kept.

A Minkowskian loop has 1/i as well, which the Wick rotation takes away. Only `msbar` lacks it.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from reductions.values.exact.numbers import EULER, PI, Exact, exponential, rational_power, zeta

SCALE = "mu"


class Measure(NamedTuple):
    """`text` has {ep} for epsilon and {pi} for the divisor. `logarithm` gives the coefficient of each epsilon^n."""

    name: str
    text: str
    logarithm: Callable[[int], Exact] = lambda _: Exact()
    has_scale: bool = False

    def series(self, loops: int, about: Fraction, terms: int, mass_logarithm: Exact) -> list[Exact]:
        """For all loops, times exp(epsilon mass_logarithm) for each."""
        exponent = [Exact(), self.logarithm(1) + mass_logarithm, *map(self.logarithm, range(2, terms))]
        series = exponential([each * loops for each in exponent[:terms]])
        if not self.has_scale:
            return series
        power = -loops * about / 2
        factor = rational_power(Fraction(4), power) * Exact.constant(PI, power)
        return [factor * each for each in series]

    def described(self, epsilon: str | None, minkowskian: bool) -> str:
        """Without an epsilon, it is zero."""
        text = self.text if epsilon else "d^dk/(2 pi)^d" if self.has_scale else PLAIN.text
        return text.replace("{pi}", "(i pi^(d/2))" if minkowskian else "pi^(d/2)").replace("{ep}", epsilon or "")


STANDARD = Measure("standard", "exp(EulerGamma {ep}) d^dk/{pi}")
PLAIN = Measure("plain", "d^dk/{pi}", lambda n: Exact.constant(EULER) * -1 if n == 1 else Exact())
GAMMA = Measure("gamma", "d^dk/{pi}/Gamma(1+{ep})", lambda n: zeta(n) * fmpq(-((-1) ** n), n) if n > 1 else Exact())
MSBAR = Measure("msbar", "(mu^2 exp(EulerGamma)/(4 pi))^{ep} d^dk/(2 pi)^d", has_scale=True)

_PROGRAMS = {"fmft": STANDARD, "matad": STANDARD, "feyncalc": PLAIN, "vakint": PLAIN}
MEASURES = {measure.name: measure for measure in (STANDARD, PLAIN, GAMMA, MSBAR)} | _PROGRAMS


def measure_for(name: str | None, notation: str) -> Measure:
    return MEASURES[name] if name else _PROGRAMS.get(notation, STANDARD)
