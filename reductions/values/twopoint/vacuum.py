"""The vacuum integrals that a two-point function gives: its moments, and its Taylor coefficients at s = 0."""

from functools import cache
from itertools import product

import numpy as np

from reductions.algebra.integrand import Integrand, Monomial, Scale
from reductions.algebra.momenta import Line, oriented, primitive, product_form, scalar_products
from reductions.algebra.rational import ONE, ZERO, D, RationalFunction
from reductions.topology.shapes import Integers, form_maps
from reductions.topology.topology import Indices, Integral
from reductions.values.twopoint.sectors import Function, Sector


def moment(function: Function, massive: bool, power: int) -> Integrand:
    """The integral over q as well, with the opened line put back."""
    sector = function.sector
    rest = Integral(sector.topology, function.indices).monomial
    closed = Monomial.of([*rest.lines, (Line(sector.momentum, massive), power)], rest.numerators)
    return Integrand.of(sector.topology.loops, closed)


def _carrier(sector: Sector) -> int:
    """The loop momentum that changes with q."""
    return next(loop for loop, entry in enumerate(sector.momentum) if abs(entry) == 1)


@cache
def _second_derivatives(sector: Sector) -> tuple[list[int], Integers]:
    """The Laplacian by q of each variable, over d; and at [i, j] twice the row of the product of two gradients."""
    topology, carrier = sector.topology, _carrier(sector)
    gradients = []
    for form in topology.forms:
        entry = dict(zip(scalar_products(topology.loops), form, strict=False))
        pairs = ((min(loop, carrier), max(loop, carrier)) for loop in range(topology.loops))
        gradients.append(tuple(entry[i, j] * (1 + (i == j)) for i, j in pairs))
    products = np.array([[product_form(left, right) for right in gradients] for left in gradients])
    return [gradient[carrier] for gradient in gradients], products @ topology.to_doubled_rows


def _laplacian(sector: Sector, terms: dict[Indices, RationalFunction]) -> dict[Indices, RationalFunction]:
    traces, products = _second_derivatives(sector)
    total: dict[Indices, RationalFunction] = {}

    def add(indices: Indices, raised: tuple[int, ...], lowered: int, weight: RationalFunction) -> None:
        key = tuple(index + raised.count(variable) - (variable == lowered) for variable, index in enumerate(indices))
        total[key] = total.get(key, ZERO) + weight

    for indices, weight in terms.items():
        present = [variable for variable, index in enumerate(indices) if index]
        for i in present:
            add(indices, (i,), -1, weight * D * (-indices[i] * traces[i]))
        for i, j in product(present, repeat=2):
            for lowered in np.flatnonzero(products[i, j]).tolist():
                factor = indices[i] * (indices[j] + (i == j)) * int(products[i, j, lowered])
                add(indices, (i, j), lowered, weight * RationalFunction(factor, 2))
    return {indices: weight for indices, weight in total.items() if weight}


def _at_zero(sector: Sector, terms: dict[Indices, RationalFunction]) -> Integrand:
    topology, carrier, loops = sector.topology, _carrier(sector), sector.topology.loops - 1
    routing = np.eye(topology.loops, dtype=np.int64)
    routing[carrier] -= np.array(sector.momentum) * sector.momentum[carrier]
    others = [loop for loop in range(topology.loops) if loop != carrier]
    momenta = (np.array(topology.shape.momenta) @ routing)[:, others].tolist()
    kept = [place for place, pair in enumerate(scalar_products(topology.loops)) if carrier not in pair]
    forms = (np.array(topology.forms) @ form_maps(routing[None])[0])[:, [*kept, -1]].tolist()
    total: dict[tuple[Monomial, Scale], RationalFunction] = {}
    for indices, weight in terms.items():
        lines, numerators = [], []
        for variable, index in enumerate(indices):
            if index > 0:
                lines.append((Line(oriented(momenta[variable]), topology.masses[variable]), index))
            elif index and any(forms[variable][:-1]):
                factor, form = primitive(forms[variable])
                numerators.append((form, -index))
                weight *= factor**-index
            elif index:
                weight *= forms[variable][-1] ** -index
        key = Monomial.of(lines, numerators), Scale()
        total[key] = total.get(key, ZERO) + weight
    return Integrand(loops, {key: weight for key, weight in total.items() if weight})


def taylor_coefficients(function: Function, count: int) -> list[Integrand]:
    """Those of s^0, s^1 and so on, at m = 1. The Laplacian takes s^n to 2n (d + 2n - 2) s^(n - 1)."""
    terms, found = {function.indices: ONE}, []
    for order in range(count):
        if order:
            divisor = (D + (2 * order - 2)) * (2 * order)
            terms = {key: weight / divisor for key, weight in _laplacian(function.sector, terms).items()}
        found.append(_at_zero(function.sector, terms))
    return found
