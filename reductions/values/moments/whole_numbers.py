"""At d = 0, -2, -4 and so on, a massive master is a whole number: a polynomial in its Schwinger parameters, integrated.

At d = 0 that polynomial is 1, and the shifts give all the others.
"""

from collections.abc import Sequence
from math import prod

from flint import fmpq_mat, fmpz, fmpz_mat

from reductions.algebra.integrand import Monomial
from reductions.algebra.rational import ZERO
from reductions.calculation.shifts import lowered
from reductions.errors import SolverError
from reductions.topology.labels import integral_by_label
from reductions.values.moments.recurrence import Shift
from reductions.values.products import factors_of

Numbers = dict[str, fmpz]
Groups = Sequence[Sequence[Shift]]


def _at_zero(monomial: Monomial) -> int:
    """No momentum is left, so each line is 1, and each numerator is its mass term."""
    return prod(form[-1] ** power for form, power in monomial.numerators)


def _is_at_minus_two(label: str, number: fmpz) -> bool:
    master = integral_by_label(label)
    terms = lowered(master.loops, master.monomial).terms.items()
    return not sum((weight * _at_zero(monomial) for (monomial, _), weight in terms), ZERO) - int(number)


def at_zero(groups: Groups) -> Numbers:
    return {shift.label: fmpz(_at_zero(integral_by_label(shift.label).monomial)) for each in groups for shift in each}


def below(groups: Groups, above: Numbers, d: int) -> Numbers:
    """The masters at d, from those at d + 2. At d = -2 they are also integrated directly, as a check."""
    found: Numbers = {}
    products: Numbers = {}

    def known(label: str) -> fmpz:
        if label not in products:
            products[label] = prod((found[factor] for factor in factors_of(label)), start=fmpz(1))
        return products[label]

    for group in groups:
        own = [shift.label for shift in group]
        matrix = fmpq_mat([[terms[label](d) if label in terms else 0 for label in own] for _, _, terms in group])
        sides = [
            [divisor(d) * above[label] - sum(each(d) * known(m) for m, each in terms.items() if m not in own)]
            for label, divisor, terms in group
        ]
        inverse, denominator = matrix.inv().numer_denom()
        for label, numerator in zip(own, (inverse * fmpz_mat(sides)).entries(), strict=True):
            found[label], remainder = divmod(numerator, denominator)
            if remainder or (d == -2 and not _is_at_minus_two(label, found[label])):
                raise SolverError(f"the dimension shift of {label} failed its check at d = {d}, so no value is given")
    return found
