"""Integrals that may take the place of a master with a singular coefficient, in blocks that are reduced together."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from reductions.algebra.integrand import Integrand, Master, Monomial
from reductions.algebra.series import pole_order
from reductions.answer import Answer
from reductions.calculation.masters import master_for
from reductions.calculation.pipeline import vacuum_integrands
from reductions.calculation.shifts import lowered, raised
from reductions.filter.cells import index_lists
from reductions.topology.labels import integral_by_label, topology_by_label
from reductions.topology.topology import Topology

_BLOCK = 200


def simple_candidates(sources: list[Answer], masters: set[Master]) -> Iterator[list[Master]]:
    """Standard integrals with few dots and numerators, on the topologies of the inputs and of their masters."""
    of_masters = {integral_by_label(master.label).topology for master in masters}
    of_both = of_masters | {topology_by_label(label) for answer in sources for label in answer.summary.topologies}
    for topologies, cells in ((of_both, [(0, 0), (0, 1), (1, 0), (0, 2)]), (of_masters, [(2, 0), (3, 0)])):
        yield from (_cell(topologies, dots, numerator_power) for dots, numerator_power in cells)


def _cell(topologies: set[Topology], dots: int, numerator_power: int) -> list[Master]:
    integrals = {
        topology.canonical(indices)
        for topology in topologies
        if not topology.is_zero
        for indices in index_lists(topology, dots, numerator_power, len(topology.lines) - topology.tadpoles)
    }
    return [integral.as_master() for integral in sorted(integrals, key=lambda integral: integral.sort_key)]


def _integrands(answer: Answer) -> list[Integrand]:
    """Of a sum that was reduced in shards, only samples. They merely guide the search, whose result is checked."""
    return vacuum_integrands(answer.reading._replace(whole_length=None))


def own_candidates(sources: list[Answer], about: int) -> Iterator[list[Master]]:
    """The terms of the inputs. Once they all are regular, so is each input whose own factors are."""
    for answer in sources:
        for integrand in (part for part in _integrands(answer) if part.loops):
            monomials = _own_monomials(integrand, answer.options.shift)
            while block := list(islice(monomials, _BLOCK)):
                yield [master_for(integrand.loops, monomial) for monomial in block]
                if has_singular_factor(answer, about):
                    break


def _own_monomials(integrand: Integrand, shift: int) -> Iterator[Monomial]:
    distinct = {monomial for monomial, _ in integrand.terms}
    monomials = iter(sorted(distinct, key=lambda m: (sum(power for _, power in (*m.lines, *m.numerators)), m)))
    operator = raised if shift > 0 else lowered
    for _ in range(abs(shift) // 2):
        monomials = (term for monomial in monomials for term, _ in operator(integrand.loops, monomial).terms)
    return monomials


def has_singular_factor(answer: Answer, about: int) -> bool:
    """Whether a pole stands in the input as it was written, or in the factor that raises the dimension."""
    parts, shift = _integrands(answer), answer.options.shift
    from_raising = any(0 <= about + step < parts[0].loops for step in range(0, shift, 2))
    return from_raising or any(pole_order(factor, about + shift) for part in parts for factor in part.terms.values())
