"""How fast the masters shrink as d falls, and how fast the other solutions of their shifts do."""

from collections.abc import Sequence

import numpy as np
from flint import ctx, fmpq, fmpq_mat

from reductions.topology.topology import Topology
from reductions.values.moments.recurrence import Shift
from reductions.values.products import loops_of

_FAR = 10**12
_ROUNDS = 60


def largest_determinant(topology: Topology) -> float:
    """A close upper bound on the first Symanzik polynomial, where its parameters add up to 1.

    Its logarithm is concave. Each round moves weight to the lines that raise it most, and the best of those bounds it.
    """
    momenta = np.array(topology.shape.momenta, float)
    weights = np.full(len(momenta), 1 / len(momenta))
    for _ in range(_ROUNDS):
        matrix = momenta.T @ (weights[:, None] * momenta)
        gains = np.einsum("ij,ji->i", momenta, np.linalg.solve(matrix, momenta.T)) / topology.loops
        weights *= gains
    return float(np.linalg.det(matrix) * gains.max() ** topology.loops)


def steepest_rise(group: Sequence[Shift]) -> float:
    """The largest factor by which a solution of one topology's shifts grows from d to d + 2, far below zero.

    The Gamma function in front is left out. For the masters themselves, it is 1 over their largest determinant.
    """
    loops, d = loops_of(group[0].label), -2 * _FAR
    rows = [
        [fmpq(terms[each.label](d), divisor(d)) if each.label in terms else 0 for each in group]
        for _, divisor, terms in group
    ]
    with ctx.workprec(64):
        roots = (fmpq_mat(rows) * (loops * _FAR) ** loops).charpoly().complex_roots()
    return max(abs(complex(root)) for root, _ in roots)
