"""Copies into the circuit those identities of a sector that the targets use."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import kernel
from reductions.kernels.lanes import Modulus, multiply_add, products
from reductions.solver.budget import Budget
from reductions.solver.circuit import Circuit, References, edges_of, integer_slots
from reductions.solver.elimination import Rows
from reductions.solver.equations import SET_ASIDE, templates_of
from reductions.solver.factoring import Identities, MassFactors, factored
from reductions.solver.guided.system import Guidance, GuidedSystem, MisguidedError
from reductions.solver.sector import Sector
from reductions.solver.system import System
from reductions.topology.catalogue import Row
from reductions.topology.topology import Integral, Topology


@kernel
def _weigh_identities(rows: Rows, weights: NDArray, modulus: Modulus) -> None:
    """Turn the weights of the pivots into those of the rows' identities."""
    for row in range(len(weights) - 1, -1, -1):
        if weights[row] != 0.0:
            weights[row] = multiply_add(weights[row], rows.scale[row], 0.0, modulus)
            for entry in range(rows.used_start[row], rows.used_start[row + 1]):
                earlier = rows.used_row[entry]
                weights[earlier] = multiply_add(weights[row], rows.used_value[entry], weights[earlier], modulus)


@kernel
def _add_up(places: NDArray, weights: NDArray, sums: NDArray, modulus: Modulus) -> None:
    for number in range(len(places)):
        sums[places[number]] = multiply_add(1.0, weights[number], sums[places[number]], modulus)


def _end_at_masters(circuit: Circuit, nodes: list[int], conversions: list[Row]) -> None:
    pairs = [
        (node, circuit.master_node(master)) for node, row in zip(nodes, conversions, strict=True) for master in row
    ]
    if pairs:
        slots, _ = circuit.function_slots([value for row in conversions for value in row.values()])
        upper, lower = np.array(pairs).T
        circuit.add_edges(edges_of(upper, lower, slots))


class _Selection:
    """The identities whose weight does not cancel, and their terms."""

    def __init__(self, sector: System, reached: NDArray, sums: NDArray) -> None:
        self.sector, rows = sector, sector.rows
        is_pivot, weights = rows.row_of_column[reached] > 0, np.zeros(rows.filled[0])
        weights[rows.row_of_column[reached[is_pivot]] - 1] = sums[is_pivot]
        _weigh_identities(rows, weights, sector.probe.modulus)
        used = np.flatnonzero(weights)
        self.ends, self.weights = reached[~is_pivot], weights[used]
        self.equations = sector.equations(rows.seed[used], rows.identity[used])
        self.owner = np.repeat(np.arange(len(used), dtype=np.int32), np.diff(self.equations.start))
        self.on_cut = np.flatnonzero(self.equations.column != SET_ASIDE)

    def identities(self, place: NDArray, circuit: Circuit) -> Identities:
        _, identity, start, column, coefficient, template_term = self.equations
        on_cut, trace, factors = self.on_cut, self.sector.templates.trace[identity], self.sector.mass_factors
        plain = Identities(np.searchsorted(on_cut, start), place[column[on_cut]], coefficient[on_cut], trace)
        if factors.dtype != object:
            return plain
        is_mass_term = np.append(self.sector.templates.lowered == len(self.sector.templates.sign) - 1, False)
        numbers = (np.cumsum(is_mass_term) * is_mass_term).astype(np.int32)
        slots, values = circuit.constant_slots(factors[is_mass_term])
        return plain._replace(masses=MassFactors(numbers[template_term[on_cut]], slots, values))

    def set_aside(self, nodes: NDArray, key_width: int) -> References:
        """`nodes` has that of each identity."""
        templates, equations = self.sector.templates, self.equations
        aside = np.flatnonzero(equations.column == SET_ASIDE)
        owner, term, coefficient = self.owner[aside], equations.template_term[aside], equations.coefficient[aside]
        padded = np.zeros((len(equations.seed), key_width), np.int8)
        padded[:, : equations.seed.shape[1]] = templates.indices(equations.seed)
        keys, steps = padded.take(owner, axis=0), np.zeros((len(templates.raised), key_width + 1), np.int8)
        steps[np.arange(len(steps)), templates.raised] += 1
        steps[np.arange(len(steps)), templates.lowered] -= 1
        keys += steps[:, :-1].take(term, axis=0)
        flow = products(self.weights[owner], coefficient.astype(float), self.sector.probe.modulus)
        return References(keys, nodes[owner], integer_slots(coefficient), flow)


def copy_rows(
    circuit: Circuit, sector: System, references: References, columns: NDArray, reached: NDArray, sums: NDArray
) -> tuple[NDArray, References]:
    """Lead the references, which have these columns, through the identities that they use.

    The circuit gets a node for each column, and for each identity one that stands for the terms which it sets aside.
    Returns the nodes of the reached columns that have no row, and the terms that lose a line.
    """
    selection = _Selection(sector, reached, sums)
    is_touched = np.zeros(len(sector.rows.row_of_column), bool)
    is_touched[selection.equations.column[selection.on_cut]] = is_touched[columns] = True
    touched = np.flatnonzero(is_touched)
    place, weights, is_end = np.zeros(len(is_touched), np.int32), np.zeros(len(touched)), np.zeros(len(touched), bool)
    place[touched] = np.arange(len(touched))
    is_end[place[selection.ends]], entrances = True, place[columns]
    _add_up(entrances, references.weight, weights, circuit.probe.modulus)
    recipe, edges, nodes, identity_node, cancelled = factored(
        selection.identities(place, circuit), weights, is_end, circuit.probe, circuit.budget
    )
    circuit.budget.hold(id(recipe), sum(array.nbytes for array in recipe[1:]))

    first, _ = circuit.reserve(nodes=nodes)
    edges[:, :2] += first
    circuit.add_edges(edges_of(references.source, first + entrances, references.slot))
    circuit.add_edges(edges, recipe)
    circuit.cancelled.append(first + cancelled)
    return first + place[selection.ends], selection.set_aside(first + identity_node, references.keys.shape[1])


def _guided(circuit: Circuit, topology: Topology, level: int, references: References) -> tuple[References, References]:
    """Lead the references as far as a guide does. Returns what is left of them, and the terms that lose a line."""
    exponents = templates_of(topology)[0].exponents(references.keys)
    system = GuidedSystem(topology, level, exponents, circuit.probe, circuit.budget)
    reached, sums = system.reached(system.targets, references.weight)
    nodes, aside = copy_rows(circuit, system, references, system.targets, reached, sums)
    circuit.budget.release(system)
    is_left = system.rows.row_of_column[reached] == 0
    keys = np.zeros((len(nodes), references.keys.shape[1]), np.int8)
    keys[:, : topology.size] = system.templates.indices(system.exponents[reached[is_left]])
    return References(keys, nodes, integer_slots(np.ones(len(nodes))), sums[is_left]), aside


def trace(circuit: Circuit, sector: Sector, rows: list[Row], references: References) -> list[References]:
    """Take integrals that have all of the sector's lines to its terminals. Returns the terms that lose a line.

    `rows` has the row of each terminal, in their order, times the tadpoles that these integrals come with.
    """
    asides, guidance = list[References](), Guidance(sector)
    while True:
        if not len(references.keys):
            return asides
        exponents = sector.templates.exponents(references.keys)
        if (level := guidance.next_level(exponents)) is None:
            break
        with suppress(MisguidedError):
            references, aside = _guided(circuit, sector.topology, level, references)
            asides.append(aside)
    columns, reached, sums = sector.reduce(exponents, references.weight, circuit.budget)
    nodes, aside = copy_rows(circuit, sector, references, columns, reached, sums)
    _end_at_masters(circuit, nodes.tolist(), [rows[end] for end in reached[reached < sector.ends]])
    return [*asides, aside]


def drain(
    sector: Sector, references: References, budget: Budget, goes_on: bool
) -> tuple[dict[Integral, int], References]:
    """As `trace`, but at the probe alone: the weights that reach the terminals, and the terms that lose a line."""
    _, reached, sums = sector.reduce(sector.templates.exponents(references.keys), references.weight, budget)
    is_pivot = reached >= len(sector.terminals)
    ends = {sector.terminals[end]: int(weight) for end, weight in zip(reached[~is_pivot], sums[~is_pivot], strict=True)}
    if not goes_on:
        return ends, references.select(np.arange(0))
    selection = _Selection(sector, reached, sums)
    return ends, selection.set_aside(np.zeros(len(selection.weights), np.int32), references.keys.shape[1])
