"""The way that external momenta take through the lines. A shift of the loop momenta changes it, and no integral."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations

from flint import fmpq, fmpq_mat, fmpz_mat

from reductions.algebra.amplitude import Amplitude
from reductions.algebra.integrand import Monomial
from reductions.algebra.momenta import Line, Momentum

Shift = tuple[tuple[fmpq, ...], ...]
"""For each external momentum, how much of it is added to each loop momentum."""

_MOST_TRIED = 5000


def _rank(rows: Sequence[Sequence[int]]) -> int:
    return fmpz_mat(list(rows)).rank() if rows else 0


def can_avoid(loops: int, lines: Iterable[Line]) -> bool:
    """Whether some shift takes the external momenta out of all these lines."""
    momenta = [line.momentum for line in lines]
    return _rank(momenta) == _rank([momentum[:loops] for momentum in momenta])


def holds_all(loops: int, monomial: Monomial) -> bool:
    """Whether its lines depend on every loop momentum."""
    return _rank([line.momentum[:loops] for line, _ in monomial.lines]) == loops


def line_sets(amplitude: Amplitude) -> set[tuple[Line, ...]]:
    return {tuple([line for line, _ in term.monomial.lines]) for term, _ in amplitude.terms}


def is_hard_region(amplitude: Amplitude) -> bool:
    """Whether an external momentum must pass a massless line, so that the expansion misses what is not analytic."""
    massless = {tuple(line for line in lines if not line.massive) for lines in line_sets(amplitude)}
    return not all(can_avoid(amplitude.loops, lines) for lines in massless)


def remainder(momentum: Momentum, shift: Shift) -> tuple[fmpq, ...]:
    """How much of each external momentum a line holds after the shift."""
    loops = len(momentum) - len(shift)
    return tuple(
        sum((entry * part for entry, part in zip(momentum, added, strict=False)), fmpq(held))
        for held, added in zip(momentum[loops:], shift, strict=True)
    )


@lru_cache(maxsize=4096)
def shortest_routing(loops: int, externals: int, lines: tuple[Line, ...]) -> Shift:
    """Each external momentum passes as few lines as it can, which keeps the expansion small."""
    return tuple(
        _shortest(loops, [(*line.momentum[:loops], line.momentum[loops + number]) for line in lines])
        for number in range(externals)
    )


def _shortest(loops: int, rows: list[Momentum]) -> tuple[fmpq, ...]:
    """The last entry of a row is the external momentum's."""

    def passed(added: tuple[fmpq, ...]) -> int:
        return sum(any(remainder(row, (added,))) for row in rows)

    if (freeing := _freeing(loops, rows)) is not None:
        return freeing
    best = (fmpq(0),) * loops
    fewest = passed(best)
    bases = combinations(dict.fromkeys(rows), _rank([row[:loops] for row in rows]))
    for _, basis in zip(range(_MOST_TRIED), bases, strict=False):
        if fewest == 1:
            break
        if (added := _freeing(loops, basis)) is not None and (number := passed(added)) < fewest:
            best, fewest = added, number
    return best


def _freeing(loops: int, rows: Sequence[Momentum]) -> tuple[fmpq, ...] | None:
    """What to add to the loop momenta so that none of the rows holds the external one, if anything does."""
    added = [fmpq(0)] * loops
    if not any(row[loops] for row in rows):
        return tuple(added)
    echelon, rank = fmpq_mat(list(rows)).rref()
    for row in echelon.tolist()[:rank]:
        pivot = next(column for column, entry in enumerate(row) if entry)
        if pivot == loops:
            return None
        added[pivot] = -row[loops]
    return tuple(added)
