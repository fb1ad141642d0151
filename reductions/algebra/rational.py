"""Exact rational functions of the dimension d."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from flint import fmpz_poly, nmod_poly

_UNIT = fmpz_poly([1])
_SHORT = 12
_MOST_UNBUILT = 64
_MOST_REMEMBERED = 50_000
_SMALL_BITS = 2048

Integers = tuple[tuple[int, ...], tuple[int, ...]]


class RationalFunction:
    """A quotient of coprime integer polynomials whose denominator has a positive leading coefficient.

    That form is unique, so equal functions compare and hash alike. Instances never change.
    """

    __slots__ = ("_integers", "denominator", "numerator")
    numerator: fmpz_poly
    denominator: fmpz_poly
    _integers: Integers
    depends_on_masses = False
    """If so, it is a `MassFunction`, which then does the arithmetic."""

    def __init__(self, numerator: fmpz_poly | int | list[int] = 0, denominator: fmpz_poly | int | list[int] = 1):
        """Lists hold coefficients, constant term first."""
        top, bottom = fmpz_poly(numerator), fmpz_poly(denominator)
        if bottom.is_zero():
            raise ZeroDivisionError("rational function with denominator zero")
        common = top.gcd(bottom)
        if bottom.leading_coefficient() < 0:
            common = -common
        if not common.is_one():
            top, bottom = top // common, bottom // common
        self.numerator, self.denominator = top, bottom

    @classmethod
    def from_normal_form(cls, numerator: fmpz_poly, denominator: fmpz_poly) -> RationalFunction:
        """Skip the gcd, for parts that are known to be in normal form already."""
        function = object.__new__(cls)
        function.numerator, function.denominator = numerator, denominator
        return function

    @classmethod
    def from_integers(cls, numerator: tuple[int, ...], denominator: tuple[int, ...]) -> RationalFunction:
        """The opposite of `integers`."""
        if len(numerator) + len(denominator) > _MOST_UNBUILT or numerator[-1:] == (0,):
            return cls.from_normal_form(fmpz_poly([*numerator]), fmpz_poly([*denominator]))
        function = object.__new__(_Unbuilt)
        function._integers = numerator, denominator
        return function

    @classmethod
    def of(cls, value: Coefficient) -> RationalFunction:
        if isinstance(value, RationalFunction):
            return value
        return cls.from_normal_form(fmpz_poly([value.numerator]), fmpz_poly([value.denominator]))

    def __add__(self, other: Coefficient) -> RationalFunction:
        other = RationalFunction.of(other)
        if other.depends_on_masses:
            return other + self
        if self.denominator == other.denominator:
            if self.denominator.is_one():
                return RationalFunction.from_normal_form(self.numerator + other.numerator, _UNIT)
            return RationalFunction(self.numerator + other.numerator, self.denominator)
        common = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator // common, other.denominator // common
        return RationalFunction(self.numerator * theirs + other.numerator * mine, self.denominator * theirs)

    def __mul__(self, other: Coefficient) -> RationalFunction:
        if other is ONE or (type(other) is int and other == 1):
            return self
        other = RationalFunction.of(other)
        if other.depends_on_masses:
            return other * self
        if self.denominator.is_one() and other.denominator.is_one():
            return RationalFunction.from_normal_form(self.numerator * other.numerator, _UNIT)
        return RationalFunction(self.numerator * other.numerator, self.denominator * other.denominator)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> RationalFunction:
        return RationalFunction.from_normal_form(-self.numerator, self.denominator)

    def __sub__(self, other: Coefficient) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: Coefficient) -> RationalFunction:
        return -self + other

    def __truediv__(self, other: Coefficient) -> RationalFunction:
        return self * RationalFunction.of(other) ** -1

    def __rtruediv__(self, other: Coefficient) -> RationalFunction:
        return self**-1 * other

    def __pow__(self, exponent: int) -> RationalFunction:
        if exponent < 0:
            return RationalFunction(self.denominator, self.numerator) ** -exponent
        return RationalFunction.from_normal_form(self.numerator**exponent, self.denominator**exponent)

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction | int | Fraction):
            return NotImplemented
        other = RationalFunction.of(other)
        return (
            not other.depends_on_masses and self.numerator == other.numerator and self.denominator == other.denominator
        )

    def __hash__(self) -> int:
        if self.is_constant:
            return hash(int(self.numerator[0]) if self.denominator.is_one() else self.at(0))
        return hash(self.integers())

    def __reduce__(self) -> tuple[type[RationalFunction], tuple[list[int], list[int]]]:
        return RationalFunction, self.coefficient_lists()

    def __repr__(self) -> str:
        return f"({self.numerator.str(var='d')})/({self.denominator.str(var='d')})"

    @property
    def is_constant(self) -> bool:
        return self.numerator.degree() <= 0 and self.denominator.degree() == 0

    @property
    def lengths(self) -> tuple[int, int]:
        """How many coefficients its numerator and its denominator have."""
        known = getattr(self, "_integers", None)
        return (len(known[0]), len(known[1])) if known else (self.numerator.length(), self.denominator.length())

    @property
    def bits(self) -> int:
        """About how many its coefficients take."""
        above, below = self.numerator, self.denominator
        return (above.degree() + below.degree() + 1) * (above.height_bits() + below.height_bits())

    def integers(self) -> Integers:
        """The coefficients of both parts, constant term first. A weight in a long sum is asked for them often."""
        if known := getattr(self, "_integers", None):
            return known
        found = tuple(map(int, self.numerator.coeffs())), tuple(map(int, self.denominator.coeffs()))
        if len(found[0]) + len(found[1]) <= _SHORT:
            self._integers = found
        return found

    def denominator_integers(self) -> tuple[int, ...]:
        known = getattr(self, "_integers", None)
        return known[1] if known else tuple(map(int, self.denominator.coeffs()))

    def coefficient_lists(self) -> tuple[list[int], list[int]]:
        top, bottom = self.integers()
        return [*top], [*bottom]

    def at(self, dimension: int) -> Fraction:
        """The exact value. Raises ZeroDivisionError at a pole."""
        return Fraction(int(self.numerator(dimension)), int(self.denominator(dimension)))

    def residue(self, point: int, prime: int) -> int:
        """The value at d = point modulo a prime below 2^64. Raises ZeroDivisionError at a pole."""
        bottom = nmod_poly(self.denominator, prime)(point)
        if bottom == 0:
            raise ZeroDivisionError("the sample point is a pole")
        return int(nmod_poly(self.numerator, prime)(point) / bottom)

    def substitute(self, offset: int, slope: int = 1) -> RationalFunction:
        """The function of x that results from d = offset + slope * x."""
        argument = fmpz_poly([offset, slope])
        return RationalFunction(self.numerator(argument), self.denominator(argument))

    def nonlinear_factors(self) -> list[fmpz_poly]:
        """The irreducible factors of the denominator that are not of the form n d + a."""
        return [factor for factor, _ in self.denominator.factor()[1] if factor.degree() > 1]


class _Unbuilt(RationalFunction):
    """Its polynomials are made when they are first needed. A stored coefficient that is only printed needs none."""

    __slots__ = ()

    def __getattr__(self, name: str) -> fmpz_poly:
        if name not in ("numerator", "denominator"):
            raise AttributeError(name)
        self.numerator, self.denominator = (fmpz_poly([*each]) for each in self._integers)
        return getattr(self, name)

    def __bool__(self) -> bool:
        return bool(self._integers[0])


Coefficient = RationalFunction | int | Fraction
Operation = Callable[[RationalFunction, RationalFunction], RationalFunction]

ZERO = RationalFunction(0)
ONE = RationalFunction(1)
D = RationalFunction([0, 1])


def remembering(operation: Operation) -> Operation:
    """The operation, done only once for the same two objects if its result is small. A long sum repeats its numbers."""
    known: dict[tuple[int, int], tuple[RationalFunction, object, object]] = {}

    def remembered(left: RationalFunction, right: RationalFunction) -> RationalFunction:
        if found := known.get(key := (id(left), id(right))):
            return found[0]
        result = operation(left, right)
        if not result.depends_on_masses and result.bits <= _SMALL_BITS:
            if len(known) >= _MOST_REMEMBERED:
                known.clear()
            known[key] = result, left, right  # which keeps their ids from being used again
        return result

    return remembered


def sum_of_products(pairs: Iterable[tuple[RationalFunction, RationalFunction]]) -> RationalFunction:
    """The sum of a * b over the pairs, cancelling common factors once and not after each term."""
    top, bottom = fmpz_poly(), _UNIT
    for left, right in pairs:
        numerator, denominator = left.numerator * right.numerator, left.denominator * right.denominator
        if denominator == bottom:
            top += numerator
            continue
        common = bottom.gcd(denominator)
        missing = denominator // common
        top = top * missing + numerator * (bottom // common)
        bottom *= missing
    return RationalFunction(top, bottom)


def add_multiple(
    total: dict[Any, RationalFunction], factor: RationalFunction, terms: dict[Any, RationalFunction]
) -> None:
    """total += factor * terms, keeping no zero."""
    for key, coefficient in terms.items():
        value = total[key] + factor * coefficient if key in total else factor * coefficient
        if value:
            total[key] = value
        else:
            total.pop(key, None)
