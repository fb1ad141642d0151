"""Carries the masters' series from far below zero up to the dimension that is wanted, two at a time."""

from collections.abc import Iterable
from fractions import Fraction
from math import prod

from flint import arb, arb_series, ctx, fmpq, fmpz_poly

from reductions.values.moments.recurrence import Shift
from reductions.values.products import factors_of, loops_of
from reductions.values.value import as_fmpq, pole_bound

Series = dict[str, arb_series]
"""Each master's, times epsilon to the order of the highest pole that it can have."""


def coefficients(series: arb_series) -> list[arb]:
    known = series.coeffs()
    return [*known, *[arb(0)] * (ctx.cap - len(known))]


def times_epsilon(series: arb_series, power: int) -> arb_series:
    """Midpoints only, since balls would grow far faster than the errors. Terms that become poles are zeros."""
    terms = [each.mid() for each in coefficients(series)]
    return arb_series([0] * power + terms[max(-power, 0) :])


class Ladder:
    """Its rung n is d = about - 2 (n + epsilon)."""

    def __init__(self, shifts: Iterable[Shift], about: Fraction) -> None:
        self.about, self._shifts = about, [self._in_rungs(shift, about) for shift in shifts]
        self._used = {master for shift in self._shifts for master in shift.terms}

    @staticmethod
    def _in_rungs(shift: Shift, about: Fraction) -> Shift:
        degree = max(each.degree() for each in (shift.divisor, *shift.terms.values()))
        argument = fmpz_poly([about.numerator, -2 * about.denominator])

        def in_rungs(polynomial: fmpz_poly) -> fmpz_poly:
            return fmpz_poly([c * about.denominator ** (degree - n) for n, c in enumerate(polynomial.coeffs())])(
                argument
            )

        return Shift(shift.label, in_rungs(shift.divisor), {m: in_rungs(each) for m, each in shift.terms.items()})

    def poles(self, label: str) -> int:
        return pole_bound(loops_of(label), self.about)

    def lost_terms(self) -> int:
        """At most so many at the end of a series are spoilt, where divisors vanish."""
        orders: dict[int, int] = {}
        for shift in self._shifts:
            for root, order in shift.divisor.roots():
                orders[int(root)] = max(orders.get(int(root), 0), order)
        return sum(order for rung, order in orders.items() if rung > 0)

    def moment_at(self, rung: int) -> fmpq:
        """-d/2 there."""
        return rung - as_fmpq(self.about) / 2

    def _with_products(self, primes: Series) -> Series:
        def product(label: str) -> arb_series:
            factors = factors_of(label)
            series = prod((primes[factor] for factor in factors[1:]), start=primes[factors[0]])
            return times_epsilon(series, self.poles(label) - sum(map(self.poles, factors)))

        return {label: primes[label] if label in primes else product(label) for label in self._used}

    def climb(self, rung: int, climbers: Iterable[Series]) -> list[Series]:
        """Takes each from that rung to the next."""
        below, argument = [self._with_products(each) for each in climbers], fmpz_poly([rung, 1])
        above: list[Series] = [{} for _ in below]
        for label, divisor, terms in self._shifts:
            factors = [(master, arb_series(each(argument).truncate(ctx.cap))) for master, each in terms.items()]
            divisor = divisor(argument)
            order = next(power for power in range(len(divisor)) if divisor[power])
            inverse = arb_series(divisor.right_shift(order)).inv()
            for old, new in zip(below, above, strict=True):
                new[label] = times_epsilon(sum(factor * old[master] for master, factor in factors) * inverse, -order)
        return above
