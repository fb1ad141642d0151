"""Copies into the circuit those rows of a sector that the targets use."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import kernel
from reductions.kernels.lanes import Modulus, multiply_add, products
from reductions.solver.budget import Budget
from reductions.solver.circuit import Circuit, Recipe, References, edges_of, integer_slots
from reductions.solver.elimination import Rows
from reductions.solver.equations import SET_ASIDE
from reductions.solver.sector import Sector
from reductions.solver.system import System
from reductions.topology.catalogue import Row
from reductions.topology.topology import Integral


@kernel
def _find_levels(rows: Rows, weights: NDArray, level: NDArray, modulus: Modulus) -> None:
    """Turn the weights of the pivots into those of the rows' identities. A row that is not needed has level 0."""
    for row in range(len(weights)):
        level[row] = weights[row] != 0.0
    for row in range(len(weights) - 1, -1, -1):
        if level[row]:
            weights[row] = multiply_add(weights[row], rows.scale[row], 0.0, modulus)
            for entry in range(rows.used_start[row], rows.used_start[row + 1]):
                earlier = rows.used_row[entry]
                weights[earlier] = multiply_add(weights[row], rows.used_value[entry], weights[earlier], modulus)
                level[earlier] = 1
    for row in range(len(weights)):
        if level[row]:
            for entry in range(rows.used_start[row], rows.used_start[row + 1]):
                level[row] = max(level[row], level[rows.used_row[entry]] + 1)


def _entries(start: NDArray, chosen: NDArray) -> tuple[NDArray, NDArray]:
    """Of a ragged array: where the chosen rows start once packed together, and their entries' old positions."""
    lengths = start[chosen + 1] - start[chosen]
    packed = np.append(0, np.cumsum(lengths))
    return packed, np.repeat(start[chosen] - packed[:-1], lengths) + np.arange(packed[-1])


def _end_at_masters(circuit: Circuit, nodes: list[int], conversions: list[Row]) -> None:
    pairs = [
        (node, circuit.master_node(master)) for node, row in zip(nodes, conversions, strict=True) for master in row
    ]
    if pairs:
        slots, _ = circuit.function_slots([value for row in conversions for value in row.values()])
        upper, lower = np.array(pairs).T
        circuit.add_edges(edges_of(upper, lower, slots))


class _Selection:
    """The rows that are needed, level by level, and the terms of their identities. `weights` belong to those."""

    def __init__(self, sector: System, pivots: NDArray, pivot_weights: NDArray) -> None:
        self.sector, rows = sector, sector.rows
        solved = rows.row_of_column[pivots] - 1
        weights = np.zeros(rows.filled[0])
        weights[solved] = pivot_weights
        level = np.zeros(len(weights), np.int32)
        _find_levels(rows, weights, level, sector.probe.modulus)
        needed = np.flatnonzero(level)
        self.needed = needed = needed[np.argsort(level[needed], kind="stable")]
        self.position = np.zeros(len(level), np.int32)
        self.position[needed] = np.arange(len(needed))
        self.solved, self.level, self.weights = self.position[solved], level[needed], weights[needed]
        self.live = np.flatnonzero(self.weights)[::-1]
        """Those whose weight does not cancel, last first."""
        _, _, start, self.column, self.coefficient, self.template_term = sector.equations(
            rows.seed[needed], rows.identity[needed]
        )
        self.owner = np.repeat(np.arange(len(needed), dtype=np.int32), np.diff(start))
        self.on_cut = self.column != SET_ASIDE

    def recipe(self, place: NDArray, places: int) -> Recipe:
        rows, needed, on_cut = self.sector.rows, self.needed, self.on_cut
        tail_start, tail_entries = _entries(rows.tail_start, needed)
        used_start, used_entries = _entries(rows.used_start, needed)
        live_start = np.append(0, np.cumsum(np.diff(used_start)[self.live]))
        scales_and_tails = len(needed) + int(tail_start[-1])
        multiplier_slot = np.zeros(len(needed), np.int64)
        multiplier_slot[self.live] = scales_and_tails + live_start[:-1]
        return Recipe(
            first_slot=0,
            slots=scales_and_tails + int(live_start[-1]),
            places=places,
            level_start=np.cumsum(np.bincount(self.level, minlength=1)),
            trace=self.sector.templates.trace[rows.identity[needed]].astype(float),
            term_start=np.searchsorted(self.owner[on_cut], np.arange(len(needed) + 1)),
            term_place=place[self.column[on_cut]],
            term_value=self.coefficient[on_cut].astype(float),
            used_start=used_start,
            used_row=self.position[rows.used_row[used_entries]],
            multiplier_slot=multiplier_slot,
            pivot_place=place[rows.pivot[needed]],
            tail_start=tail_start,
            tail_place=place[rows.tail_column[tail_entries]],
        )

    def edges(self, recipe: Recipe, first_column_node: int, first_row_node: int) -> Iterator[NDArray]:
        """From each pivot to its tail, from each pivot to its row, and from each row to the rows that it used."""
        first_tail_slot = len(self.needed)
        pivots = first_column_node + recipe.pivot_place[self.solved]
        start, entries = _entries(recipe.tail_start, self.solved)
        tails = first_column_node + recipe.tail_place[entries]
        yield edges_of(np.repeat(pivots, np.diff(start)), tails, first_tail_slot + entries)
        yield edges_of(pivots, first_row_node + self.solved, self.solved)
        start, entries = _entries(recipe.used_start, self.live)
        users, used = np.repeat(first_row_node + self.live, np.diff(start)), first_row_node + recipe.used_row[entries]
        yield edges_of(users, used, first_tail_slot + recipe.tail_start[-1] + np.arange(len(entries)))

    def set_aside(self, first_row_node: int, key_width: int) -> References:
        sector = self.sector
        aside = np.flatnonzero(~self.on_cut & (self.weights[self.owner] != 0))
        owner, term, coefficient = self.owner[aside], self.template_term[aside], self.coefficient[aside]
        keys = np.zeros((len(aside), key_width), np.int8)
        keys[:, : sector.rows.seed.shape[1]] = sector.templates.indices(sector.rows.seed[self.needed[owner]])
        keys[np.arange(len(aside)), sector.templates.raised[term]] += 1
        keys[np.arange(len(aside)), sector.templates.lowered[term]] -= 1
        flow = products(self.weights[owner], coefficient.astype(float), sector.probe.modulus)
        return References(keys, first_row_node + owner, integer_slots(coefficient), flow)


def copy_rows(
    circuit: Circuit, sector: System, references: References, columns: NDArray, reached: NDArray, sums: NDArray
) -> tuple[NDArray, References]:
    """Lead the references, which have these columns, through the rows that they reach.

    The circuit gets a node for each column, and for each row one that stands for the terms which it sets aside.
    Returns the nodes of the reached columns that have no row, and the terms that lose a line.
    """
    is_pivot = sector.rows.row_of_column[reached] > 0
    selection = _Selection(sector, reached[is_pivot], sums[is_pivot])

    # Every column of a tail comes from the identity of some needed row.
    is_touched = np.zeros(len(sector.rows.row_of_column), bool)
    is_touched[selection.column[selection.on_cut]] = is_touched[columns] = True
    touched = np.flatnonzero(is_touched)
    place, places = np.zeros(len(is_touched), np.int32), len(touched)
    place[touched] = np.arange(places)
    recipe = selection.recipe(place, places)
    circuit.budget.hold(id(recipe), sum(array.nbytes for array in recipe[3:]))

    first_node, _ = circuit.reserve(nodes=places + len(selection.needed))
    first_row_node = first_node + places
    circuit.add_edges(edges_of(references.source, first_node + place[columns], references.slot))
    circuit.add_edges(np.vstack([*selection.edges(recipe, first_node, first_row_node)]), recipe)
    is_touched[reached] = False
    circuit.cancelled += [
        first_node + np.flatnonzero(is_touched[touched]),
        first_row_node + np.flatnonzero(selection.weights == 0),
    ]
    return first_node + place[reached[~is_pivot]], selection.set_aside(first_row_node, references.keys.shape[1])


def trace(circuit: Circuit, sector: Sector, terminals: dict[Integral, Row], references: References) -> References:
    """Take integrals that have all of the sector's lines to its terminals. Returns the terms that lose a line."""
    exponents = sector.templates.exponents(references.keys)
    columns, reached, sums = sector.reduce(exponents, references.weight, circuit.budget)
    nodes, aside = copy_rows(circuit, sector, references, columns, reached, sums)
    _end_at_masters(
        circuit, nodes.tolist(), [terminals[sector.terminals[end]] for end in reached[reached < sector.ends]]
    )
    return aside


def drain(
    sector: Sector, references: References, budget: Budget, goes_on: bool
) -> tuple[dict[Integral, int], References]:
    """As `trace`, but at the probe alone: the weights that reach the terminals, and the terms that lose a line."""
    _, reached, sums = sector.reduce(sector.templates.exponents(references.keys), references.weight, budget)
    is_pivot = reached >= len(sector.terminals)
    ends = {sector.terminals[end]: int(weight) for end, weight in zip(reached[~is_pivot], sums[~is_pivot], strict=True)}
    if not goes_on:
        return ends, references.select(np.arange(0))
    return ends, _Selection(sector, reached[is_pivot], sums[is_pivot]).set_aside(0, references.keys.shape[1])
