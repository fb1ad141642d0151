"""Turns a circuit into a flat program of multiply-adds on few registers.

The program runs in passes. Top down, a pass pushes the weight 1 from one target to all masters. Bottom up, it gives one
master the value 1 and finds that master's coefficient in all targets. The cheaper direction is chosen.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.errors import SolverError
from reductions.kernels import kernel
from reductions.kernels.lanes import bit_count
from reductions.solver.circuit import FIXED_SLOTS, MAX_NUMBER, TOO_LARGE, Circuit, Recipe

CHUNK = 256
_MOST_ABREAST = 4
"""Each needs registers of its own, and those are about a sixth of the slots that all recipes together would need."""


class Stretch(NamedTuple):
    """The steps first:end, the edges that they come from, and the recipes that fill their slots."""

    first: int
    end: int
    edges: list[NDArray]
    recipes: list[Recipe]


class Program(NamedTuple):
    """Register 0 holds zero, the next ones take the passes' inputs, and then come the outputs."""

    steps: NDArray
    """Rows of (register read, register added to, 2 * slot + whether that was the last reading of the register)."""
    chunk_passes: NDArray
    """For each CHUNK steps, the bits of the passes that have any work there."""
    pass_bit: NDArray
    outputs: int
    registers: int
    top_down: bool
    slots: int
    abreast: int
    """So many passes go through each stretch before any goes on: one, or all if they are few and run top down."""
    stretches: list[Stretch]
    """If all passes go abreast, each recipe has its own. They all use the same slots, which then stay in the cache."""


@kernel
def _spread_bits(edges: NDArray, bits: NDArray, top_down: bool) -> int:
    """Let the nodes' bits flow along the edges, and count the bits that pass."""
    count, read = 0, 0 if top_down else 1
    for step in range(len(edges)):
        edge = step if top_down else len(edges) - 1 - step
        flowing = bits[edges[edge, read]]
        bits[edges[edge, 1 - read]] |= flowing
        count += bit_count(flowing)
    return count


@kernel
def _write_steps(edges: NDArray, useful: NDArray, top_down: bool, is_read: NDArray, steps: NDArray, end: int) -> int:
    """Write the edges that lead to a master as the steps before `end`, last first. Returns where they start."""
    read = 0 if top_down else 1
    for step in range(len(edges)):
        edge = len(edges) - 1 - step if top_down else step
        if useful[edges[edge, 1]]:
            end -= 1
            node = edges[edge, read]
            steps[end, 0], steps[end, 1] = node, edges[edge, 1 - read]
            steps[end, 2] = 2 * edges[edge, 2] + (not is_read[node])
            is_read[node] = True
    return end


@kernel
def _allocate(
    steps: NDArray, register: NDArray, registers: int, bits: NDArray, chunk_passes: NDArray, free: NDArray
) -> int:
    """Replace nodes by registers, and count these. The register freed last is reused first: it is still in cache."""
    free_count = 0
    for step in range(len(steps)):
        read, written = steps[step, 0], steps[step, 1]
        if not register[written]:
            if free_count:
                free_count -= 1
                register[written] = free[free_count]
            else:
                register[written] = registers
                registers += 1
        chunk_passes[step // CHUNK] |= bits[read]
        steps[step, 0], steps[step, 1] = register[read], register[written]
        free[free_count] = register[read]
        free_count += steps[step, 2] & 1
    return registers


def _reach(circuit: Circuit, inputs: NDArray, top_down: bool) -> tuple[NDArray, NDArray, int]:
    """The bit of each pass, the passes that reach each node, and their work. Beyond 64, neighbours share a bit."""
    pass_bit = 1 << np.arange(len(inputs)) * 64 // max(len(inputs), 64)
    bits = np.zeros(circuit.nodes, np.int64)
    bits[inputs] = pass_bit
    work = sum(_spread_bits(edges, bits, top_down) for edges in circuit.edges[:: 1 if top_down else -1])
    return pass_bit, bits, work * max(len(inputs), 64) // 64


@kernel
def _move_slots(rows: NDArray, first_column: int, offset: int) -> None:
    for row in range(len(rows)):
        for column in range(first_column, rows.shape[1]):
            rows[row, column] += offset * (rows[row, column] >= FIXED_SLOTS)


def _place_slots(circuit: Circuit, shared: bool) -> int:
    """Move the recipes' slots, and those of their edges, behind all others. Returns the end."""
    end = circuit.slots
    for number, recipe in circuit.recipes.items():
        first = circuit.slots if shared else end
        if (end := max(end, first + recipe.slots)) >= MAX_NUMBER:
            raise SolverError(TOO_LARGE)
        for slots in (recipe.operations, recipe.inverted[:, None], recipe.vanishing[:, None]):
            _move_slots(slots, 0, first - FIXED_SLOTS)
        _move_slots(recipe.copies, 1, first - FIXED_SLOTS)
        _move_slots(circuit.edges[number], 2, first - FIXED_SLOTS)
    return end


def _stretches(edges: list[NDArray], starts: list[int], recipes: dict[int, Recipe]) -> list[Stretch]:
    """`starts` has the first step of each array of edges, and then the end."""
    cuts = sorted({0, *recipes, len(edges)})
    return [
        Stretch(starts[first], starts[end], edges[first:end], [recipes[first]] if first in recipes else [])
        for first, end in pairwise(cuts)
    ]


def schedule(circuit: Circuit) -> Program:
    circuit.budget.hold(Program, 12 * circuit.edge_count + 25 * circuit.nodes)
    targets, masters = np.arange(circuit.targets), np.array(list(circuit.masters.values()), np.int64)
    downward, upward = circuit.budget.split(lambda way: _reach(circuit, *way), [(targets, True), (masters, False)])
    top_down = circuit.targets == 1 or downward[2] <= upward[2]
    is_abreast = top_down and circuit.targets <= _MOST_ABREAST
    inputs, outputs, (pass_bit, bits, _) = (targets, masters, downward) if top_down else (masters, targets, upward)
    steps, is_read = np.empty((circuit.edge_count, 3), np.int32), np.zeros(circuit.nodes, bool)
    recipes, slots, starts = circuit.recipes, _place_slots(circuit, is_abreast), [len(steps)]
    for edges in circuit.edges[:: -1 if top_down else 1]:
        starts.append(_write_steps(edges, upward[1], top_down, is_read, steps, starts[-1]))
    steps = steps[starts[-1] :]
    if is_abreast:
        stretches = _stretches(circuit.edges, [start - starts[-1] for start in reversed(starts)], recipes)
    else:
        stretches = [Stretch(0, len(steps), circuit.edges, list(recipes.values()))]
    register, pinned = np.zeros(circuit.nodes, np.int32), np.append(inputs, outputs)
    register[pinned] = 1 + np.arange(len(pinned))
    chunk_passes = np.zeros(-(-len(steps) // CHUNK), np.int64)
    registers = _allocate(steps, register, 1 + len(pinned), bits, chunk_passes, np.empty_like(register))
    circuit.budget.hold(Program, steps.nbytes)
    abreast = max(len(inputs), 1) if is_abreast else 1
    return Program(steps, chunk_passes, pass_bit, len(outputs), registers, top_down, slots, abreast, stretches)
