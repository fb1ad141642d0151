"""Expands a numerator in a topology's variables, from the side that its symmetries make shortest."""

from collections.abc import Callable
from functools import lru_cache
from math import comb
from operator import itemgetter

import numpy as np

from reductions.errors import InputError
from reductions.topology.limits import MAX_EXPANDED_TERMS
from reductions.topology.packing import Polynomial, linear, multiply, pack
from reductions.topology.placement import Row
from reductions.topology.topology import Factors, Indices, Topology


@lru_cache(maxsize=4096)
def _line_permutations(topology: Topology) -> list[Callable[[Indices], Indices]]:
    """For each re-routing, what it does to the powers of the lines."""
    if len(topology.lines) == 1:
        return [tuple]
    return [itemgetter(*np.argsort(match.order).tolist()) for match in topology.reroutings]


@lru_cache(maxsize=20_000)
def _images(topology: Topology, row: Row) -> tuple[list[Row], list[int]]:
    """The row under each re-routing, and its number of terms there."""
    images = np.array(row, dtype=np.int64 if max(map(abs, row)) < 2**40 else object) @ topology.symmetry_maps
    return list(map(tuple, images.tolist())), np.count_nonzero(images, axis=1).tolist()


@lru_cache(maxsize=50_000)
def _shortest_views(topology: Topology, factors: Factors) -> tuple[list[Callable[[Indices], Indices]], list[int]]:
    """The re-routings under which the numerator has the fewest terms: their line permutations and their numbers.

    The greatest image of the numerator comes first, and of those that permute the lines alike only that one is kept.
    """
    lengths = [1] * len(topology.reroutings)
    for row, power in factors:
        terms = [comb(count + power - 1, power) if count else 0 for count in range(topology.size + 2)]
        lengths = [length * terms[count] for length, count in zip(lengths, _images(topology, row)[1], strict=True)]
    shortest = min(lengths)
    views = [view for view, length in enumerate(lengths) if length == shortest]
    views.sort(key=_image_finder(topology, factors), reverse=True)
    firsts = {topology.reroutings[view].order: view for view in reversed(views)}
    views = [view for view in views if firsts[topology.reroutings[view].order] == view]
    permutations = _line_permutations(topology)
    return [permutations[view] for view in views], views


def _image_finder(topology: Topology, factors: Factors) -> Callable[[int], Factors]:
    images = [(_images(topology, row)[0], power) for row, power in factors]
    return lambda view: tuple(sorted([(rows[view], power) for rows, power in images]))


@lru_cache(maxsize=30_000)
def _expanded(factors: Factors) -> Polynomial:
    if not factors:
        return {0: 1}
    (row, power), others = factors[-1], factors[:-1]
    return multiply(linear(row), _expanded((*others, (row, power - 1)) if power > 1 else others))


def oriented(topology: Topology, powers: Indices, factors: Factors) -> tuple[Indices, Factors]:
    """The powers of the lines, and the numerator, under the one symmetry that equal integrands agree on."""
    permutations, views = _shortest_views(topology, factors)
    permuted = [permute(powers) for permute in permutations]
    best = max(permuted)
    return best, _image_finder(topology, factors)(views[permuted.index(best)])


@lru_cache(maxsize=30_000)
def most_terms(factors: Factors) -> int:
    """Into how many they could multiply out."""
    length, degree = 1, sum([power for _, power in factors])
    for row, power in factors:
        length *= comb(len(row) - row.count(0) + power - 1, power)
    return min(length, comb(len(factors[0][0]) - 1 + degree, degree)) if factors else 1


def multiplied_out(powers: Indices, factors: Factors) -> tuple[int, Polynomial]:
    """The packed powers of the lines, and the numerator."""
    if factors and most_terms(factors) > MAX_EXPANDED_TERMS:
        raise InputError(f"the numerator could expand into more than {MAX_EXPANDED_TERMS:,} terms, which is the limit")
    return pack(powers), _expanded(factors)


def expand(topology: Topology, powers: Indices, factors: Factors) -> tuple[int, Polynomial]:
    return multiplied_out(*oriented(topology, powers, factors))
