"""The average over the directions of the loop momenta, in d dimensions.

It is a sum of products of the partners' scalar products. Contracting it in every way gives a linear system for their
coefficients. The roles can be exchanged, so the system is set up for the loop momenta if they have fewer pairings.
"""

from collections.abc import Iterator
from math import prod
from operator import mul

from flint import fmpz_poly

from reductions.amplitude import limits
from reductions.amplitude.pairings import Degrees, Pairing, contractions, inverse_gram, most_pairings
from reductions.amplitude.ring import Element, Ring, total

Matrix = list[list[Element]]


def system_sizes(of_partners: Degrees, of_loops: Degrees, rank: int) -> tuple[int, int]:
    """For either side, given the highest degree of each vector."""
    enough = limits.MAX_PAIRINGS + 1
    return most_pairings(of_partners, rank, enough), most_pairings(of_loops, rank, enough)


def averaged(ring: Ring, element: Element, most: Degrees, rank: int) -> Iterator[tuple[Element, fmpz_poly]]:
    """Terms with their denominators. `most` and `rank` bound the loop momenta that meet each partner, and all."""
    degrees = element.degrees()
    by_loop = ring.mixed
    by_partner = [list(column) for column in zip(*by_loop, strict=True)]
    of_loops, of_partners = ([int(sum(degrees[at] for at in row)) for row in rows] for rows in (by_loop, by_partner))
    sizes = system_sizes(tuple(map(min, of_partners, most)), tuple(of_loops), rank)
    if sizes[0] <= sizes[1]:
        return _solved(ring, element, by_partner, of_partners, ring.partner_gram, ring.loop_gram)
    return _solved(ring, element, by_loop, of_loops, ring.loop_gram, ring.partner_gram)


def _solved(
    ring: Ring, element: Element, variables: list[list[int]], degrees: list[int], own: Matrix, other: Matrix
) -> Iterator[tuple[Element, fmpz_poly]]:
    """`variables` has a row for each vector of one side. `own` holds that side's products, and `other` the other's."""
    vectors = sorted((at for at, degree in enumerate(degrees) if degree), key=degrees.__getitem__)
    rows = [variables[vector] for vector in vectors]

    def laplacian(current: Element, a: int, b: int) -> Element:
        def terms() -> Iterator[Element]:
            for i, variable in enumerate(rows[a]):
                if first := current.derivative(variable):
                    for j in range(i if a == b else 0, len(other)):
                        if second := first.derivative(rows[b][j]):
                            yield ring.times(second, other[i][j] * (2 if a == b and i != j else 1))

        return ring.checked(total(terms(), ring.zero))

    def at_zero(current: Element, a: int) -> Element:
        for variable in rows[a]:
            current %= ring.variables[variable]
        return current

    systems: dict[Degrees, dict[Pairing, Element]] = {}
    for pairing, contraction in contractions(element, len(vectors), laplacian, at_zero):
        ends = [end for pair in pairing for end in pair]
        systems.setdefault(tuple(map(ends.count, range(len(vectors)))), {})[pairing] = contraction
    for copies, known in systems.items():
        inverse = inverse_gram(copies)
        products = [prod((own[vectors[a]][vectors[b]] for a, b in pairs), start=ring.one) for pairs in inverse.pairings]
        duals = (
            (known[pairing], total(map(mul, map(ring.of_dimension, row), products), ring.zero))
            for pairing, row in zip(inverse.pairings, inverse.numerators, strict=True)
            if pairing in known
        )
        yield ring.checked(total((ring.times(*pair) for pair in duals), ring.zero)), inverse.denominator
