"""Rational functions of d as Laurent series in epsilon, where d = about - 2 epsilon."""

from fractions import Fraction

from flint import fmpq, fmpq_poly, fmpz_poly

from reductions.algebra.rational import RationalFunction
from reductions.values.value import as_fmpq


class Laurent:
    """Of a function that is not zero. It starts with epsilon^first."""

    def __init__(self, function: RationalFunction, about: Fraction) -> None:
        argument = fmpq_poly([as_fmpq(about), -2])

        def split(polynomial: fmpz_poly) -> tuple[int, fmpq_poly]:
            shifted = fmpq_poly(polynomial)(argument)
            power = next(power for power in range(len(shifted)) if shifted[power])
            return power, shifted.right_shift(power)

        (above, self._top), (below, self._bottom) = split(function.numerator), split(function.denominator)
        self.first = above - below
        self.divisor = function.denominator.content()

    def terms(self, count: int) -> list[fmpq]:
        bottom, terms = [self._bottom[power] for power in range(count)], list[fmpq]()
        for power in range(count):
            known = sum((bottom[step] * terms[power - step] for step in range(1, power + 1)), fmpq(0))
            terms.append((self._top[power] - known) / bottom[0])
        return terms
