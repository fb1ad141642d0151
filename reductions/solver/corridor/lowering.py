"""Takes an integral through the sectors of its frame, from most lines to fewest, until all powers are low."""

from math import prod

import numpy as np
from numpy.typing import NDArray

from reductions.solver.circuit import MAX_INTEGER, Circuit, Nodes, References
from reductions.solver.corridor.frames import Frame, distinct_rows
from reductions.solver.corridor.walking import LOW, Corridor, radix_of
from reductions.solver.equations import Templates
from reductions.solver.substitution import surviving_masks, without_factors
from reductions.solver.tracing import copy_rows
from reductions.topology.placement import place_subset


def path_of(frame: Frame) -> NDArray:
    """Exponents from none up to the integral's. High ones rise by turns, which keeps their lines; low ones follow."""
    lines = len(frame.topology.lines)
    exponents = np.append(frame.indices[:lines] - 1, -frame.indices[lines:]).tolist()
    turns = sorted((top <= LOW, turn, variable) for variable, top in enumerate(exponents) for turn in range(top))
    steps = np.eye(len(exponents), dtype=np.int8)[[variable for *_, variable in turns]]
    return np.vstack([np.zeros_like(steps[0]), np.cumsum(steps, axis=0, dtype=np.int8)])


def fits(frame: Frame) -> bool:
    """Whether its exponents fit a byte, its keys a word, and the integers in its identities their slots."""
    radix = radix_of(path_of(frame)).tolist()
    largest = max(int(np.abs(each.changes).max(initial=abs(each.trace))) for each in frame.operators)
    return max(radix) < 127 and prod(radix) < 2**62 and largest * max(radix) <= MAX_INTEGER


def _masks(keys: NDArray) -> NDArray:
    return (keys > 0) @ (1 << np.arange(keys.shape[-1]))


class Lowering:
    def __init__(self, circuit: Circuit, frame: Frame) -> None:
        self.circuit, self.frame, self.topology = circuit, frame, frame.topology
        self._path = path_of(frame)
        self._inboxes: dict[int, list[References]] = {}
        self._lowered: list[References] = []

    def _send(self, references: References) -> None:
        """To the greatest image of each sector."""
        size, permutations = self.topology.size, self.frame.permutations
        masks = _masks(references.keys[:, :size])
        for mask in np.flatnonzero(np.bincount(masks)).tolist():
            if surviving_masks(self.topology)[mask] and (self.topology.is_massive or place_subset(self.topology, mask)):
                part = references.select(np.flatnonzero(masks == mask))
                images = _masks((mask >> np.arange(size) & 1)[permutations])
                part.keys[:, :size] = part.keys[:, permutations[images.argmax()]]
                self._inboxes.setdefault(int(images.max()), []).append(part)

    def _corridor(self, mask: int) -> Corridor:
        variables, permutations = np.arange(self.topology.size), self.frame.permutations
        is_line = (mask >> variables & 1).astype(bool)
        path = distinct_rows(self._path * (is_line | (variables >= len(self.topology.lines))))
        symmetries = permutations[_masks(is_line[permutations]) == mask]
        return Corridor(Templates.of(self.frame.operators, is_line), path, symmetries, self.circuit.probe)

    def _walk(self, mask: int) -> None:
        circuit, corridor = self.circuit, self._corridor(mask)
        references = circuit.merge(References.join(self._inboxes.pop(mask))).references()
        exponents = corridor.templates.exponents(references.keys)
        is_high = exponents.sum(axis=1) > LOW
        high = references.select(np.flatnonzero(is_high))
        if is_high.any() and (flow := corridor.lower(exponents[is_high], high.weight, circuit.budget)):
            nodes, aside = copy_rows(circuit, corridor, high, *flow)
            self._send(aside)
            _, reached, sums = flow
            is_end = corridor.rows.row_of_column[reached] == 0
            keys = np.zeros((len(nodes), references.keys.shape[1]), np.int8)
            keys[:, : self.topology.size] = corridor.templates.indices(corridor.exponents(reached[is_end]))
            self._lowered.append(Nodes(keys, sums[is_end], 0).references()._replace(source=nodes))
            references = references.select(np.flatnonzero(~is_high))
        self._lowered.append(references)
        circuit.budget.release(corridor)

    def run(self, start: References) -> list[References]:
        """From the frame's index list to terms in the topology's standard family."""
        self._send(start)
        while self._inboxes:
            most = max(mask.bit_count() for mask in self._inboxes)
            self.circuit.budget.map(self._walk, [mask for mask in self._inboxes if mask.bit_count() == most])
        return self.circuit.budget.map(self._in_standard_family, [References.join(self._lowered)])[0]

    def _in_standard_family(self, lowered: References) -> list[References]:
        size, lines = self.topology.size, len(self.topology.lines)
        keys = np.zeros_like(lowered.keys)
        keys[:, :lines], keys[:, size : 2 * size - lines] = lowered.keys[:, :lines], lowered.keys[:, lines:size]
        return without_factors(self.circuit, self.topology, self.frame.rows[lines:size], lowered._replace(keys=keys))
