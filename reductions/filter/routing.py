"""The Filter's first step: shifts each term to the standard routing of its topology, or refuses it.

A routed term is an `Integral` with the powers of its lines, whose numerator is still in factors.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from math import comb
from operator import add, mul
from typing import NamedTuple

from reductions.algebra.integrand import Integrand, Scale
from reductions.algebra.masses import MassPolynomial, terms_of
from reductions.algebra.momenta import Form, Line
from reductions.algebra.multivariate import MassFunction, mass_function
from reductions.algebra.rational import ONE, Coefficient, RationalFunction, remembering
from reductions.errors import InputError
from reductions.filter.narration import FilterLog
from reductions.filter.plan import Plan, is_high_degree
from reductions.filter.sums import Parts, without_zeros
from reductions.progress import Progress
from reductions.topology import limits
from reductions.topology.numerators import most_terms, oriented
from reductions.topology.other_masses import without_tadpoles
from reductions.topology.placement import Placement, place
from reductions.topology.routing import rank
from reductions.topology.topology import Factors, Indices, Integral, Topology

Lines = tuple[tuple[Line, int], ...]

_TERMS_BETWEEN_REPORTS = 10_000
_scale = lru_cache(maxsize=4096)(Scale)


class _Denominator(NamedTuple):
    """One term of the partial fractions of a product of lines, in the standard routing."""

    factor: Coefficient
    placement: Placement
    indices: Indices
    room: int
    """A numerator of up to this degree keeps it within the limits, even if dots on tadpoles are counted."""


class Routed(NamedTuple):
    """The terms that the plan leaves to the solver, and the `others`, which the Filter is to multiply out.

    Among the former, those that partial fractions have `split` off in a long sum are apart.
    """

    left: Parts
    split: Parts
    others: Parts


def _partial_fractions(lines: Lines) -> Iterator[tuple[Coefficient, Lines]]:
    """Terms in which no momentum has two masses. Sorted lines have such a pair side by side."""
    for at, ((light, a), (heavy, b)) in enumerate(pairwise(lines)):
        if light.momentum == heavy.momentum:
            kept = [((-1) ** (a - i) * comb(a + b - i - 1, b - 1), light, i) for i in range(1, a + 1)]
            kept += [((-1) ** a * comb(a + b - j - 1, a - 1), heavy, j) for j in range(1, b + 1)]
            gap = heavy.mass - light.mass
            for number, line, power in kept:
                weight = number if gap == 1 else number * mass_function(gap) ** (power - a - b)
                for factor, later in _partial_fractions(((line, power), *lines[at + 2 :])):
                    yield weight * factor, (*lines[:at], *later)
            return
    yield 1, lines


@lru_cache(maxsize=50_000)
def _placement(loops: int, lines: tuple[Line, ...]) -> Placement | None:
    return place(loops, lines) if rank([line.momentum for line in lines]) == loops else None


def _denominators(loops: int, given: Lines) -> list[_Denominator]:
    """The partial fractions of the lines. There are none if no line depends on one of the loop momenta."""
    limit = limits.MAX_EXTRA_POWERS[loops]
    if any(line.mass not in (0, 1) for line, _ in given):
        if loops not in limits.MAX_EXTRA_POWERS_WITH_MASSES:
            most = max(limits.MAX_EXTRA_POWERS_WITH_MASSES)
            raise InputError(f"the integral has {loops} loops; with several masses, Bubbles takes 1 to {most}")
        limit = limits.MAX_EXTRA_POWERS_WITH_MASSES[loops]
    shared = sum([a + b - 1 for (one, a), (other, b) in pairwise(given) if one.momentum == other.momentum])
    if shared > limit:
        raise InputError(
            f"lines that share a momentum but not the mass have {shared} extra powers; "
            f"the limit for this integral is {limit}"
        )
    found, fractions = [], dict[Lines, Coefficient]()
    for factor, lines in _partial_fractions(given) if shared else [(1, given)]:
        fractions[lines] = fractions[lines] + factor if lines in fractions else factor
    for lines, factor in fractions.items():
        if (placement := _placement(loops, tuple([line for line, _ in lines]))) is None:
            return []
        if not placement.topology.has_unit_mass:
            _check_symbols(placement.topology)
        powers = tuple([lines[number][1] for number in placement.order])
        indices = powers + (0,) * (placement.topology.size - len(powers))
        found.append(_Denominator(factor, placement, indices, limit + len(powers) - sum(powers)))
    return found


@lru_cache(maxsize=4096)
def _check_symbols(topology: Topology) -> None:
    core = without_tadpoles(topology)
    count = len({product for mass in core.masses for product, _ in terms_of(mass)})
    if count > (limit := limits.MAX_SYMBOLIC_MASSES.get(core.loops, 1)):
        raise InputError(
            f"a term has {count} symbolic masses at {core.loops} loops, and the limit is {limit}; give numbers for some"
        )


def _check_limits(topology: Topology, powers: Indices, degree: int, is_for_the_solver: bool) -> None:
    if is_for_the_solver:
        extra, limit = sum(powers) - len(topology.lines) + degree, limits.MAX_EXTRA_POWERS_WITH_MASSES[topology.loops]
        if extra > limit:
            raise InputError(f"dots and numerator powers add up to {extra}; with several masses, the limit is {limit}")
        return
    core = len(topology.lines) - topology.tadpoles
    if sum(powers[core:]) > limits.MAX_TADPOLE_POWER:
        raise InputError(
            f"one-loop tadpoles have the power {sum(powers[core:])}; the limit is {limits.MAX_TADPOLE_POWER}"
        )
    extra, limit = sum(powers[:core]) - core + degree, limits.MAX_EXTRA_POWERS[topology.loops]
    if not degree:
        limit = limits.MAX_EXTRA_POWERS.get(topology.loops - topology.tadpoles, limit)
    if extra > limit:
        raise InputError(f"dots and numerator powers add up to {extra}; the limit for this integral is {limit}")


@lru_cache(maxsize=1 << 15)
def can_stay_factored(factors: Factors) -> bool:
    """Whether the solver has slots for the coefficients of these factors."""
    return all(0 < max(map(abs, row)) <= limits.MAX_FACTOR_ENTRY for row, _ in factors)


def has_other_masses(term: Integral, weight: RationalFunction) -> bool:
    """Whether the term has another mass than m. The Filter's later steps are for one mass."""
    has_parameters = any(type(row[-1]) is MassPolynomial for row, _ in term.factors) or type(weight) is MassFunction
    return has_parameters or not term.topology.has_unit_mass


def _left_in_a_long_sum(term: Integral) -> Integral | None:
    if term.factors:
        return term if can_stay_factored(term.factors) else None
    return term.topology.canonical(term.indices) if term.is_standard else term


def _left_for_its_degree(term: Integral) -> Integral | None:
    """The term under the symmetry that equal ones agree on, unless there is nothing to multiply out."""
    topology, lines = term.topology, len(term.topology.lines)
    powers, factors = oriented(topology, term.indices[:lines], term.factors)
    if max(powers) <= limits.MAX_SOLVER_INDEX and can_stay_factored(factors) and most_terms(factors) > 1:
        return Integral(topology, powers + term.indices[lines:], factors)
    return None


@lru_cache(maxsize=256)
def _one_over(divisor: int) -> RationalFunction:
    return RationalFunction(1, divisor) if divisor > 1 else ONE


@lru_cache(maxsize=1 << 15)
def _in_rows(placement: Placement, numerators: tuple[tuple[Form, int], ...]) -> tuple[Factors, RationalFunction, bool]:
    """A numerator in the topology's family: its factors, the number in front, and whether it holds another mass."""
    factors, divisor = [], 1
    for form, power in numerators:
        row, halved = placement.row(form)
        factors.append((row, power))
        divisor *= halved**power
    return tuple(sorted(factors)), _one_over(divisor), any(type(row[-1]) is MassPolynomial for row, _ in factors)


def route(integrand: Integrand, plan: Plan, log: FilterLog, progress: Progress | None) -> Routed:
    loops, left, split, others = integrand.loops, Parts(), Parts(), Parts()
    times, plus = remembering(mul), remembering(add)
    known: dict[Lines, tuple[int, list[_Denominator], int]] = {}
    for (monomial, scale), coefficient in integrand.terms.items():
        lines, degree = monomial.lines, monomial.degree
        if (seen := known.get(lines)) is None:
            denominators = _denominators(loops, lines)
            log.topologies.update([each.placement.topology for each in denominators])
            with_scale = [each for each in denominators if not each.placement.topology.is_zero]
            seen = known[lines] = len(denominators), with_scale, monomial.weight + degree
        fractions, with_scale, powers = seen
        log.count_term(fractions, len(with_scale), degree)
        scale = _scale(scale.mass_power - 2 * (powers - degree), scale.symbols)
        for factor, placement, indices, room in with_scale:
            factors, halves, has_parameters = _in_rows(placement, monomial.numerators)
            term, kept = Integral(placement.topology, indices, factors), None
            weight = coefficient * factor
            is_for_the_solver = has_parameters or type(weight) is MassFunction or not term.topology.has_unit_mass
            if degree > room:
                _check_limits(placement.topology, indices, degree, is_for_the_solver)
            if is_for_the_solver:
                kept = term.topology.canonical(indices) if term.is_standard else term
            elif plan is Plan.LEAVE_ALL and degree <= room:
                kept = _left_in_a_long_sum(term)
            elif plan is Plan.LEAVE_HIGH_DEGREES and is_high_degree(loops, degree):
                kept = _left_for_its_degree(term)
            parts = others if not kept else left if fractions == 1 or plan is not Plan.LEAVE_ALL else split
            terms, term = parts.setdefault(scale, {}), kept or term
            if halves is not ONE:
                weight = times(weight, halves)
            terms[term] = weight if (earlier := terms.get(term)) is None else plus(earlier, weight)
        if progress and log.terms % _TERMS_BETWEEN_REPORTS == 0:
            progress("Shifting the loop momenta", log.terms / len(integrand.terms))
    return Routed(*map(without_zeros, (left, split, others)))
