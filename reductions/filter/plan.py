"""Every threshold that decides how far the Filter takes an input, and how its result is stored.

None of them changes a value. They do decide the labels and digests under which a result is stored, so after a change
the tables of earlier releases may no longer answer an input that they used to.
"""

from enum import Enum, auto
from math import comb

from reductions.algebra.integrand import Integrand
from reductions.topology.topology import Integral, Topology

FEW_TERMS = 16
"""In a longer sum every numerator is multiplied out, so that its terms can meet."""

HIGH_DEGREE = {3: 12, 4: 9, 5: 6}
"""By the number of loops: from this degree on, a numerator of a short sum is left to the solver in factors."""

LONG_SUM = {4: 3000, 5: 3000}
"""By the number of loops: from so many terms on, the solver's kernels multiply out more quickly than the Filter."""

MAX_DESCENT = 4000
"""If a numerator's degree allows more monomials than this, the solver's kernels take its terms to lower topologies."""

MAX_PAIRED_TERMS = 30_000
"""If the integral over a tadpole's momentum allows more monomials than this, the solver's kernels carry it out."""

MAX_TRIANGLE_POWERS = 2
"""With more dots and numerator powers the triangle rule gives so many terms that one stored row is quicker."""

FEW_INTEGRALS = 40
"""Up to this many missing integrals are stored one by one, even if a single sum needs them all."""


class Plan(Enum):
    """Which of an input's terms are only shifted to their standard routing, and otherwise left to the solver."""

    MULTIPLY_OUT = auto()
    LEAVE_HIGH_DEGREES = auto()
    LEAVE_ALL = auto()


def plan_for(integrand: Integrand) -> Plan:
    terms = len(integrand.terms)
    if terms >= LONG_SUM.get(integrand.loops, terms + 1):
        return Plan.LEAVE_ALL
    if terms <= FEW_TERMS and any(is_high_degree(integrand.loops, monomial.degree) for monomial, _ in integrand.terms):
        return Plan.LEAVE_HIGH_DEGREES
    return Plan.MULTIPLY_OUT


def is_high_degree(loops: int, degree: int) -> bool:
    return degree >= HIGH_DEGREE.get(loops, degree + 1)


def suits_descent(variables: int, degree: int) -> bool:
    """Whether the Filter itself should take the terms of such a numerator to lower topologies."""
    return comb(variables + degree, degree) <= MAX_DESCENT


def suits_pairing(rest: Topology, pairs: int) -> bool:
    """Whether the Filter itself should integrate a tadpole that leaves so many scalar products in the other lines."""
    return comb(rest.size + pairs, pairs) <= MAX_PAIRED_TERMS or rest.tadpoles == rest.loops


def suits_triangle_rule(integral: Integral) -> bool:
    return integral.dots + integral.numerator_power <= MAX_TRIANGLE_POWERS


def suits_tables(missing: int, sums: int) -> bool:
    """Whether to store each missing integral. Where few sums need very many, reducing each as a whole is quicker."""
    return missing <= max(2 * sums, FEW_INTEGRALS)


def may_have_rows_in_factors(terms: int) -> bool:
    """Whether to look up the terms of a sum that are still in factors. Only a short sum stores such a term alone."""
    return terms <= FEW_INTEGRALS
