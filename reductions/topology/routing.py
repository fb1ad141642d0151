"""Linear algebra on sets of line momenta: re-routing, components and equivalence."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq_mat, fmpz_mat

from reductions.algebra.momenta import Momentum

Matrix = tuple[Momentum, ...]


class Match(NamedTuple):
    """standard[i] @ routing is given[order[i]], up to its sign."""

    order: tuple[int, ...]
    routing: Matrix


def rank(momenta: Sequence[Momentum]) -> int:
    return fmpz_mat(list(momenta)).rank() if momenta else 0


def inverse(matrix: Matrix) -> Matrix:
    """The inverse of a unimodular matrix."""
    return tuple(tuple(int(entry) for entry in row) for row in fmpz_mat(list(matrix)).inv().tolist())


def times(momentum: Momentum, matrix: Matrix) -> Momentum:
    return tuple(sum(a * b for a, b in zip(momentum, column, strict=True)) for column in zip(*matrix, strict=True))


def through_first_lines(momenta: Sequence[Momentum]) -> list[Momentum]:
    """A graph's momenta, with the earliest independent lines as the loop momenta."""
    reduced, loops = fmpq_mat(fmpz_mat(list(momenta)).transpose()).rref()
    return [tuple(int(entry) for entry in row[:loops]) for row in reduced.transpose().tolist()]


def components(momenta: Sequence[Momentum]) -> list[frozenset[int]]:
    """The line numbers in each factor into which an integral over these lines falls."""
    routed = through_first_lines(momenta)
    groups: list[frozenset[int]] = []
    for loop in range(len(routed[0])):
        carrying = frozenset(number for number, momentum in enumerate(routed) if momentum[loop])
        touching = [group for group in groups if group & carrying]
        groups = [group for group in groups if not group & carrying] + [carrying.union(*touching)]
    return sorted(groups, key=min)


def cycle_masks(momenta: Sequence[Momentum]) -> list[int]:
    """The lines of each even subgraph as a bit mask, the empty one first."""
    cycles = [0]
    for column in zip(*momenta, strict=True):
        loop = sum([(entry & 1) << number for number, entry in enumerate(column)])
        cycles += [cycle ^ loop for cycle in cycles]
    return cycles


def cycle_lengths(momenta: Sequence[Momentum]) -> tuple[int, ...]:
    """The sizes of all even subgraphs, which no re-routing, twist or one-point join changes."""
    return tuple(sorted(map(int.bit_count, cycle_masks(momenta))))


@lru_cache(maxsize=256)
def _line_kinds(momenta: Matrix) -> list[int]:
    """For each line, the sizes of the even subgraphs that hold it, as one number. A match keeps these."""
    cycles = [(cycle, 1 << 8 * cycle.bit_count()) for cycle in cycle_masks(momenta)]
    return [sum([size for cycle, size in cycles if cycle >> line & 1]) for line in range(len(momenta))]


@lru_cache(maxsize=256)
def _completed_by(standard: Matrix) -> list[list[tuple[int, Momentum]]]:
    """For each loop momentum, the lines that depend on it and on no later one."""
    completed: list[list[tuple[int, Momentum]]] = [[] for _ in standard[0]]
    for number, momentum in enumerate(standard):
        completed[max(loop for loop, entry in enumerate(momentum) if entry)].append((number, momentum))
    return completed


def matches(standard: Matrix, given: Matrix) -> Iterator[Match]:
    """Every linear map of the standard lines onto the given ones, up to reversing all momenta at once.

    Each loop momentum of `standard` must be one of its lines. A map with an even determinant may be left out.
    """
    loops = len(standard[0])
    # One integer stands for a momentum, so that adding momenta is adding numbers.
    base = 2 * (loops + 1) * max(abs(entry) for momentum in given for entry in momentum) + 1
    codes = [sum(entry * base**loop for loop, entry in enumerate(momentum)) for momentum in given]
    number_of = {sign * code: number for number, code in enumerate(codes) for sign in (1, -1)}
    completed = _completed_by(standard)
    kinds, given_kinds = _line_kinds(standard), _line_kinds(given)
    wanted = [
        next(kinds[n] for n, momentum in lines if not any(momentum[:loop])) for loop, lines in enumerate(completed)
    ]
    order = [0] * len(standard)

    def extend(images: list[int], taken: int) -> Iterator[Match]:
        if len(images) == loops:
            rows = (tuple(x if codes[number_of[c]] == c else -x for x in given[number_of[c]]) for c in images)
            yield Match(tuple(order), tuple(rows))
            return
        for code in number_of if images else codes:
            if taken >> number_of[code] & 1 or given_kinds[number_of[code]] != wanted[len(images)]:
                continue
            trial, now_taken = [*images, code], taken
            for number, momentum in completed[len(images)]:
                image = number_of.get(sum(map(int.__mul__, momentum, trial)))
                if image is None or now_taken >> image & 1:
                    break
                order[number] = image
                now_taken |= 1 << image
            else:
                yield from extend(trial, now_taken)

    return extend([], 0) if len(standard) == len(given) else iter(())
