"""A long sum without most of its terms, which is all that its answer needs to be written."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from reductions.algebra.amplitude import Amplitude, TensorTerm
from reductions.algebra.integrand import Integrand
from reductions.notation.reading import Reading


def _sample(parts: list[Integrand | Amplitude], has_masses: bool) -> Integrand | Amplitude:
    """Of sums with equally many loops, a term for each product of symbols, each kind of tensor and each mass."""
    chosen: dict[object, Any] = {}
    for part in parts:
        for key, value in part.terms.items():
            term, scale = key
            tensors = (bool(term.links), bool(term.tensors)) if isinstance(term, TensorTerm) else None
            chosen.setdefault((scale.symbols, tensors), (key, value))
            for line, _ in (term.monomial if isinstance(term, TensorTerm) else term).lines if has_masses else ():
                chosen.setdefault(line.mass, (key, value))
    if not (amplitudes := [part for part in parts if isinstance(part, Amplitude)]):
        return Integrand(parts[0].loops, dict(chosen.values()))
    return replace(
        amplitudes[0],
        terms={
            (term if isinstance(term, TensorTerm) else TensorTerm(term), scale): value
            for (term, scale), value in chosen.values()
        },
        divisors={name: divisor for each in amplitudes for name, divisor in each.divisors.items()},
        names=frozenset().union(*[each.names for each in amplitudes]),
    )


def abridged(readings: Iterable[Reading]) -> Reading:
    """The sum of readings in one convention, with only samples of its terms. All else is as in the first."""
    listed, by_loops = list(readings), dict[int, list[Integrand | Amplitude]]()
    for reading in listed:
        for part in (reading.integrand, *reading.fewer_loops):
            by_loops.setdefault(part.loops, []).append(part)
    has_masses = bool(listed[0].convention.masses)
    most, *fewer = (_sample(by_loops[loops], has_masses) for loops in sorted(by_loops, reverse=True))
    return listed[0]._replace(
        integrand=most,
        fewer_loops=tuple(fewer),
        symbols=tuple(sorted({name for reading in listed for name in reading.symbols})),
        whole_length=sum(reading.length for reading in listed),
    )
