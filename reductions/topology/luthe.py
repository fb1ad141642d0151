"""T. Luthe's family of fifteen lines, which holds every five-loop graph (arXiv:1604.01262), and its sector numbers."""

from functools import cache
from itertools import combinations

from reductions.algebra.momenta import Line, Momentum
from reductions.topology.placement import NoGraphError, place
from reductions.topology.routing import cycle_lengths, rank
from reductions.topology.shapes import Shape

LOOPS = 5

MOMENTA: tuple[Momentum, ...] = (
    (1, 0, 0, 0, 0),
    (0, 1, 0, 0, 0),
    (0, 0, 1, 0, 0),
    (0, 0, 0, 1, 0),
    (0, 0, 0, 0, 1),
    (1, 0, -1, 0, 0),
    (1, 0, 0, -1, 0),
    (1, 0, 0, 0, -1),
    (0, 1, -1, 0, 0),
    (0, 1, 0, -1, 0),
    (0, 1, 0, 0, -1),
    (0, 0, 1, 0, -1),
    (0, 0, 0, 1, -1),
    (1, 1, 0, -1, 0),
    (0, 0, 1, -1, 0),
)


def _has_shape(momenta: tuple[Momentum, ...], shape: Shape) -> bool:
    if cycle_lengths(momenta) != shape.cycle_lengths or rank(momenta) < shape.loops:
        return False
    try:
        return place(shape.loops, tuple(Line(momentum, True) for momentum in momenta)).topology.shape is shape
    except NoGraphError:
        return False


@cache
def sector_of(shape: Shape) -> int:
    """The greatest sector with that five-loop shape. The first line is the highest bit."""
    sectors = combinations(MOMENTA, len(shape.momenta))
    lines = next(momenta for momenta in sectors if _has_shape(momenta, shape))
    return sum(1 << bit for bit, momentum in enumerate(reversed(MOMENTA)) if momentum in lines)
