"""Sums of products of numbered atoms with coefficients rational in d, and arithmetic that stops at the limits."""

from collections.abc import Iterable
from typing import TypeVar

from reductions.algebra.rational import ONE, RationalFunction, remembering
from reductions.notation import limits
from reductions.notation.syntax.tree import Fault

AtomPower = tuple[int, int]
"""An atom and its power."""

AtomProduct = tuple[AtomPower, ...]
"""A product: sorted, without repeats or zero powers."""

AtomSum = dict[AtomProduct, RationalFunction]
"""A sum. No coefficient is zero."""

AnyKey = TypeVar("AnyKey")

_MAX_HEIGHT = limits.MAX_DIGITS * 10 // 3
_BITS_PER_PRODUCT = 2048
_PAIRS_PER_PRODUCT = 32


def merged(pairs: list[AtomPower]) -> AtomProduct:
    if len(dict(pairs)) != len(pairs):
        powers: dict[int, int] = {}
        for atom, power in pairs:
            powers[atom] = powers.get(atom, 0) + power
        pairs = [pair for pair in powers.items() if pair[1]]
    pairs.sort()
    return tuple(pairs)


def check_power(power: int) -> None:
    if abs(power) > limits.MAX_POWER:
        raise Fault(f"a power of {abs(power):,} is past the limit of {limits.MAX_POWER:,}")


class Arithmetic:
    """Adds and multiplies values within a `budget` of products of terms. A long coefficient counts as several."""

    def __init__(self) -> None:
        self.budget = 0
        self._product = remembering(lambda left, right: self.checked(left * right))
        self._sum = remembering(lambda left, right: self.checked(left + right))

    def spend(self, products: int) -> None:
        self.budget -= products
        if self.budget < 0:
            raise Fault(f"multiplying this out is past the limit of {limits.MAX_EXPANSION:,} products; expand it first")

    def admit(self, degree: int, height: int) -> None:
        if degree > limits.MAX_DEGREE:
            raise Fault(f"the degree of this coefficient is past the limit of {limits.MAX_DEGREE:,}")
        if height > _MAX_HEIGHT:
            raise Fault(f"this coefficient has a number past the limit of {limits.MAX_DIGITS:,} digits")
        if degree * height > limits.MAX_COEFFICIENT_BITS:
            raise Fault(f"this coefficient is past the limit of {limits.MAX_COEFFICIENT_BITS:,} bits")
        self.spend((degree + 1) * height // _BITS_PER_PRODUCT)

    def checked(self, function: RationalFunction) -> RationalFunction:
        if function.bits > _BITS_PER_PRODUCT:
            above, below = function.numerator, function.denominator
            self.admit(max(above.degree(), below.degree()), max(above.height_bits(), below.height_bits()))
        return function

    def times(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        if left is ONE or right is ONE:
            return right if left is ONE else left
        return self._product(left, right)

    def add(self, total: dict[AnyKey, RationalFunction], terms: Iterable[tuple[AnyKey, RationalFunction]]) -> None:
        for key, coefficient in terms:
            count = len(total)
            earlier = total.setdefault(key, coefficient)  # Long keys are hashed only once.
            if len(total) > count:
                continue
            if both := self._sum(earlier, coefficient):
                total[key] = both
            else:
                del total[key]

    def key_product(self, left: AtomProduct, right: AtomProduct) -> AtomProduct:
        return merged([*left, *right])

    def product(self, left: AtomSum, right: AtomSum) -> AtomSum:
        self.spend(len(left) * len(right) - max(len(left), len(right)) + (len(left) + len(right)) // 8)
        self.spend((sum(map(len, left)) * len(right) + sum(map(len, right)) * len(left)) // _PAIRS_PER_PRODUCT)
        total: AtomSum = {}
        for key, coefficient in left.items():
            self.add(total, [(self.key_product(key, other), self.times(coefficient, c)) for other, c in right.items()])
        return total

    def repeated(self, value: AtomSum, power: int) -> AtomSum:
        total: AtomSum = {(): ONE}
        for _ in range(power):
            total = self.product(total, value)
        return total

    def power(self, value: AtomSum, power: int) -> AtomSum:
        """The value to that power, which may be negative only for a single term."""
        if power == 1:
            return value
        if not value and power <= 0:
            raise Fault("this divides by zero" if power else "zero to the power 0 has no value")
        if len(value) != 1 or not power:
            return self.repeated(value, power)
        ((key, coefficient),) = value.items()
        for _, earlier in key:
            check_power(earlier * power)
        if coefficient is not ONE:
            for part in (coefficient.numerator, coefficient.denominator):
                height = (int(sum(map(abs, part.coeffs()))) - 1).bit_length()
                self.admit(part.degree() * abs(power), height * abs(power) * 4 // 5)
            coefficient = self.checked(coefficient**power)
        return {tuple([(atom, earlier * power) for atom, earlier in key]): coefficient}
