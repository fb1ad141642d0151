"""The linear system of an average: the ways to pair copies of some vectors, and the inverse of their Gram matrix.

The Gram matrix holds the full contraction of one product of metric tensors with another. Scaled by its leading
coefficient in d, it has the eigenvalue prod (d + 2 column - row) over the boxes of each partition of the number of
pairs, and eigenspaces that do not depend on d (Collins and Matsumoto, 2009). So one integer d gives its whole inverse.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count, islice
from math import factorial, prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mpoly_ctx, fmpz_poly

from reductions.algebra.momenta import scalar_products

Pairing = tuple[tuple[int, int], ...]
"""Pairs of vectors, sorted."""

Degrees = tuple[int, ...]
"""The number of copies of each vector."""


class Inverse(NamedTuple):
    """The inverse is numerators / denominator. Rows and columns are in the order of `pairings`."""

    pairings: tuple[Pairing, ...]
    numerators: list[list[fmpq_poly]]
    denominator: fmpz_poly


def pairings(degrees: Degrees, least: tuple[int, int] = (0, 0)) -> Iterator[Pairing]:
    first = next((vector for vector, degree in enumerate(degrees) if degree), None)
    if first is None:
        yield ()
        return
    for second in range(least[1] if least[0] == first else first, len(degrees)):
        left = [degree - (vector == first) - (vector == second) for vector, degree in enumerate(degrees)]
        if left[second] >= 0 and left[first] >= 0 and (second == first or left[first] <= sum(left[second:])):
            yield from (((first, second), *others) for others in pairings(tuple(left), (first, second)))


@lru_cache(maxsize=4096)
def most_pairings(caps: Degrees, rank: int, enough: int) -> int:
    """Their number, up to `enough`, if `rank` copies are spread as evenly as the caps allow."""
    degrees = [0] * len(caps)
    for _ in range(min(rank, sum(caps)) // 2 * 2):
        degrees[min((degree, at) for at, degree in enumerate(degrees) if degree < caps[at])[1]] += 1
    return sum(1 for _ in islice(pairings(tuple(sorted(degrees))), enough))


def contractions(
    polynomial: Any, vectors: int, laplacian: Callable[[Any, int, int], Any], at_zero: Callable[[Any, int], Any]
) -> Iterator[tuple[Pairing, Any]]:
    """What is left, at zero vectors, under each product of the operators d/dv_a . d/dv_b; but no zeros."""

    def walk(current: Any, first: int, least: int, pairing: Pairing) -> Iterator[tuple[Pairing, Any]]:
        if current.is_zero():
            return
        if first == vectors:
            yield pairing, current
            return
        yield from walk(rest := at_zero(current, first), first + 1, first + 1, pairing)
        if len(rest) < len(current):
            for second in range(least, vectors):
                yield from walk(laplacian(current, first, second), first, second, (*pairing, (first, second)))

    return walk(polynomial, 0, 0, ())


def _partitions(total: int, rows: int, largest: int) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    elif rows:
        for first in range(min(total, largest), 0, -1):
            yield from ((first, *others) for others in _partitions(total - first, rows - 1, first))


def _eigenvalue(partition: tuple[int, ...]) -> fmpz_poly:
    boxes = ((row, column) for row, length in enumerate(partition) for column in range(length))
    return prod((fmpz_poly([2 * column - row, 1]) for row, column in boxes), start=fmpz_poly([1]))


def _gram_matrix(listed: tuple[Pairing, ...], vectors: int, dimension: int) -> fmpq_mat:
    """The power of a further variable tells the columns apart, so that one walk gives all of them."""
    pairs = scalar_products(vectors)
    ring = fmpz_mpoly_ctx.get(("w", len(pairs) + 1), "lex")
    place = {pair: at for at, (a, b) in enumerate(pairs) for pair in ((a, b), (b, a))}
    products, every = ring.gens(), range(vectors)

    def derivative(polynomial: Any, a: int, b: int) -> Any:
        return polynomial.derivative(place[a, b]) * (2 if a == b else 1)

    def laplacian(polynomial: Any, a: int, b: int) -> Any:
        firsts = [derivative(polynomial, a, c) for c in every]
        seconds = (derivative(firsts[c], b, e) * products[place[c, e]] for c in every if firsts[c] for e in every)
        return sum(seconds, firsts[b] * dimension)

    def at_zero(polynomial: Any, a: int) -> Any:
        return polynomial.subs({place[a, b]: 0 for b in every})

    columns = ring.from_dict({(*map(pairing.count, pairs), at): 1 for at, pairing in enumerate(listed)})
    matrix, rows = fmpq_mat(len(listed), len(listed)), {pairing: at for at, pairing in enumerate(listed)}
    for pairing, row in contractions(columns, vectors, laplacian, at_zero):
        for powers, entry in row.terms():
            matrix[rows[pairing], int(powers[-1])] = entry
    return matrix


def _leading_coefficient(pairing: Pairing) -> int:
    return prod(factorial(times) * (2**times if a == b else 1) for (a, b), times in Counter(pairing).items())


@lru_cache(maxsize=512)
def inverse_gram(degrees: Degrees) -> Inverse:
    listed, pairs = tuple(pairings(degrees)), sum(degrees) // 2
    eigenvalues = [_eigenvalue(partition) for partition in _partitions(pairs, len(degrees), pairs)]
    dimension = next(d for d in count(len(degrees)) if len({value(d) for value in eigenvalues}) == len(eigenvalues))
    scaling = fmpq_mat(len(listed), len(listed))
    for at, pairing in enumerate(listed):
        scaling[at, at] = fmpq(1, _leading_coefficient(pairing))
    operator, powers = scaling * _gram_matrix(listed, len(degrees), dimension), [scaling]
    for _ in eigenvalues[1:]:
        powers.append(operator * powers[-1])
    stacked = fmpq_mat([power.entries() for power in powers])
    vandermonde = fmpq_mat([[value(dimension) ** k for value in eigenvalues] for k in range(len(eigenvalues))])
    projectors = vandermonde.solve(stacked).tolist()
    present = [(value, projector) for value, projector in zip(eigenvalues, projectors, strict=True) if any(projector)]
    denominator = fmpz_poly([1])
    for value, _ in present:
        denominator *= value // denominator.gcd(value)
    cofactors = fmpq_mat([(denominator // value).coeffs() for value, _ in present])
    entries = (fmpq_mat([projector for _, projector in present]).transpose() * cofactors).tolist()
    size = len(listed)
    return Inverse(listed, [[*map(fmpq_poly, entries[at : at + size])] for at in range(0, size**2, size)], denominator)
