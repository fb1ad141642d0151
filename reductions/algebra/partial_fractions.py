"""Rational functions of d as a polynomial plus poles."""

from collections.abc import Hashable
from functools import cache, cached_property, lru_cache
from math import gcd
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from reductions.algebra.rational import RationalFunction

Factors = tuple[tuple[fmpz_poly, int], ...]

_PROBE = 200_000_003
_MOST_DENOMINATORS = 8192


class Pole(NamedTuple):
    """numerator / factor^power. The factor is irreducible, and of higher degree than the numerator."""

    numerator: fmpq_poly | fmpq
    factor: fmpz_poly
    power: int


class PartialFractions(NamedTuple):
    polynomial: fmpq_poly
    poles: tuple[Pole, ...]


class _Divisor(NamedTuple):
    """factor^power in a denominator, and the inverse modulo it of all the other factors."""

    factor: fmpz_poly
    power: int
    modulus: fmpq_poly
    inverse: fmpq_poly


class _SimplePole(NamedTuple):
    """A linear factor that occurs once, its root, and the inverse of all the other factors there."""

    factor: fmpz_poly
    root: fmpq
    inverse: fmpq


def factorise(polynomial: fmpz_poly) -> tuple[fmpz, Factors]:
    """The signed content and the irreducible factors, in the order d, d-1, d-2, ..., 2d-1, ..., then higher degrees."""
    content, factors = polynomial.factor()
    return content, tuple(sorted(factors, key=lambda pair: _factor_order(pair[0])))


def _factor_order(factor: fmpz_poly) -> tuple[int, list[tuple[fmpz, bool]]]:
    return factor.degree(), [(abs(entry), entry > 0) for entry in reversed(factor.coeffs())]


class Denominator:
    """A denominator without its content. The same ones recur all over a table, so each is worked out once."""

    def __init__(self, polynomial: fmpz_poly) -> None:
        self.polynomial = polynomial
        self.factors = _small_linear_factors(polynomial) or factorise(polynomial)[1]
        self.nonlinear = [factor for factor, _ in self.factors if factor.degree() > 1]
        self.texts: dict[Hashable, str] = {}

    @cached_property
    def divisors(self) -> list[_Divisor | _SimplePole]:
        whole, slope = fmpq_poly(self.polynomial), self.polynomial.derivative()
        divisors: list[_Divisor | _SimplePole] = []
        for factor, power in self.factors:
            if power == factor.degree() == 1:
                root = fmpq(-factor[0], factor[1])
                divisors.append(_SimplePole(factor, root, fmpq(factor[1]) / slope(root)))
            else:
                modulus = fmpq_poly(factor**power)
                _, inverse, _ = ((whole // modulus) % modulus).xgcd(modulus)
                divisors.append(_Divisor(factor, power, modulus, inverse))
        return divisors


@lru_cache(maxsize=_MOST_DENOMINATORS)
def _denominator(primitive: tuple[int, ...]) -> Denominator:
    return Denominator(fmpz_poly([*primitive]))


@lru_cache(maxsize=1 << 14)
def _split(denominator: tuple[int, ...]) -> tuple[fmpz, Denominator]:
    content = gcd(*denominator)
    return fmpz(content), _denominator(tuple([each // content for each in denominator]))


def split_denominator(function: RationalFunction) -> tuple[fmpz, Denominator]:
    """The content, and the rest."""
    return _split(function.denominator_integers())


def denominator_factors(function: RationalFunction) -> tuple[fmpz, Factors]:
    content, denominator = split_denominator(function)
    return content, denominator.factors


def _small_linear_factors(polynomial: fmpz_poly) -> Factors | None:
    """The factors, if all are of the usual kind. Dividing values at one point finds them far sooner than FLINT does."""
    value, factors, product = int(polynomial(_PROBE)), [], fmpz_poly([1])
    for divisor, factor in _usual_factors():
        if value % divisor == 0 and value:
            power = 0
            while value % divisor == 0:
                value, power = value // divisor, power + 1
            factors.append((factor, power))
            product *= factor**power
            if value == 1:
                return tuple(factors) if product == polynomial else None
    return None


@cache
def _usual_factors() -> list[tuple[int, fmpz_poly]]:
    """Each n d + a with its value at the probe, in the order of `factorise`."""
    pairs = ((n, a) for n in range(1, 6) for a in range(-14 * n, 6 * n + 1) if gcd(n, a) == 1)
    factors = sorted((fmpz_poly([a, n]) for n, a in pairs), key=_factor_order)
    return [(int(factor(_PROBE)), factor) for factor in factors]


def partial_fractions(function: RationalFunction) -> PartialFractions:
    content, denominator = split_denominator(function)
    polynomial, remainder = divmod(fmpq_poly(function.numerator, content), denominator.polynomial)
    poles = []
    for divisor in denominator.divisors:
        if isinstance(divisor, _SimplePole):
            poles.append(Pole(remainder(divisor.root) * divisor.inverse, divisor.factor, 1))
            continue
        factor, highest, modulus, inverse = divisor
        part = remainder * inverse % modulus
        of_factor = []
        for power in range(highest, 0, -1):
            part, digit = divmod(part, factor)
            if not digit.is_zero():
                of_factor.append(Pole(digit if digit.degree() else digit[0], factor, power))
        poles.extend(reversed(of_factor))
    return PartialFractions(polynomial, tuple(poles))
