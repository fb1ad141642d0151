"""A sector's integration-by-parts identities as templates, and the kernel that writes one out at a seed."""

from functools import cache
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from reductions.algebra.momenta import Momentum, square_root
from reductions.kernels import inlined
from reductions.solver.columns import Numbering, column_of
from reductions.topology.identities import cycles, operator, term_counts
from reductions.topology.shapes import Shape
from reductions.topology.topology import Topology, topology_of

MAX_TERMS = 256
SET_ASIDE = -1


class Templates(NamedTuple):
    """Identity o is  trace[o] d - sum over its terms of factor * a_raised * (raised up, lowered down) = 0.

    `lowered` is the number of variables in a mass term, which lowers nothing.
    """

    trace: NDArray
    term_start: NDArray
    raised: NDArray
    lowered: NDArray
    factor: NDArray


@cache
def _sparsest_operators(shape: Shape) -> list[tuple[Momentum, Momentum]]:
    """L^2 independent derivatives with the fewest terms. Short rows fill in less."""
    topology = topology_of(shape, (True,) * len(shape.momenta))
    vectors = [vector for form in topology.forms if (vector := square_root(form))]
    candidates = [(direction, vector) for direction in cycles(shape) for vector in vectors]
    candidates = [candidates[number] for number in np.argsort(term_counts(topology, candidates), kind="stable")]
    echelon, _, rank = fmpz_mat([[a * b for a in u for b in v] for u, v in candidates]).transpose().rref()
    return [candidates[next(i for i, entry in enumerate(row) if entry)] for row in echelon.tolist()[:rank]]


@cache
def templates_of(topology: Topology) -> Templates:
    operators = [operator(topology, *pair) for pair in _sparsest_operators(topology.shape)]
    changes = np.array([each.changes for each in operators])
    owner, raised, lowered = np.nonzero(changes)
    term_start = np.searchsorted(owner, np.arange(len(operators) + 1))
    assert np.diff(term_start).max() < MAX_TERMS
    trace = np.array([each.trace for each in operators])
    return Templates(trace, term_start, raised.copy(), lowered.copy(), changes[owner, raised, lowered])


@inlined
def write_equation(numbering: Numbering, templates: Templates, seed: NDArray, identity: int, terms: NDArray) -> int:
    """Fill `terms` with (column, integer coefficient, template term), the seed's own column first, and count them.

    A term that loses a line has the column SET_ASIDE. The seed is changed on the way, and restored.
    """
    lines, size = numbering.lines, len(seed)
    terms[0, 0], terms[0, 1] = column_of(numbering, seed), 0
    count = 1
    for term in range(templates.term_start[identity], templates.term_start[identity + 1]):
        raised, lowered = templates.raised[term], templates.lowered[term]
        coefficient = templates.factor[term] * (-1 - seed[raised] if raised < lines else seed[raised])
        if raised == lowered:
            terms[0, 1] += coefficient
        elif coefficient:
            column = SET_ASIDE
            if lowered >= lines or seed[lowered] > 0:
                up, down = 1 if raised < lines else -1, -1 if lowered < lines else 1
                seed[raised] += up
                if lowered < size:
                    seed[lowered] += down
                column = column_of(numbering, seed)
                seed[raised] -= up
                if lowered < size:
                    seed[lowered] -= down
            terms[count, 0], terms[count, 1], terms[count, 2] = column, coefficient, term
            count += 1
    return count
