"""The dimension shifts of some masters, and of all that those lead to, without fractions."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from flint import fmpz_poly

from reductions.topology.labels import integral_by_label
from reductions.values.shifts import Sum


class Shift(NamedTuple):
    """divisor(d) times the master at d + 2 is the sum of polynomial(d) times master at d. Those may be products."""

    label: str
    divisor: fmpz_poly
    terms: dict[str, fmpz_poly]

    @classmethod
    def of(cls, label: str, total: Sum) -> "Shift":
        fractions = {master: (fmpz_poly(top), fmpz_poly(bottom)) for master, (top, bottom) in total.items()}
        divisor = fmpz_poly([1])
        for _, bottom in fractions.values():
            divisor *= bottom // bottom.gcd(divisor)
        return cls(label, divisor, {master: top * (divisor // bottom) for master, (top, bottom) in fractions.items()})


def by_topology(shifts: Mapping[str, Sum]) -> Iterator[list[Shift]]:
    """Each group needs only itself and those before it."""
    ordered = sorted(shifts, key=lambda label: integral_by_label(label).sort_key)
    for _, labels in groupby(ordered, lambda label: integral_by_label(label).topology):
        yield [Shift.of(label, shifts[label]) for label in labels]
