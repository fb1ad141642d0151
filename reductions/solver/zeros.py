"""Random sums that vanish, and what the solver leaves of them at the probe.

A remainder is a relation among the terminals. Nothing is recorded on the way, so one pass can test the identities of
thousands of topologies together, and meets each lower topology once.
"""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.algebra.multivariate import mass_function
from reductions.algebra.rational import D
from reductions.filter.cells import index_lists
from reductions.filter.identities import elementary_changes, symmetry_relations
from reductions.kernels.lanes import products
from reductions.solver.budget import Budget
from reductions.solver.circuit import Circuit, Nodes, Recipe, References, distinct
from reductions.solver.columns import cells_up_to
from reductions.solver.numerator_expansion import Place
from reductions.solver.planning import Planner
from reductions.solver.primes import Probe, random
from reductions.solver.sector import Sector
from reductions.solver.sector_cache import SectorCache
from reductions.solver.substitution import key_width
from reductions.solver.tracing import drain
from reductions.topology.catalogue import Row
from reductions.topology.placement import pinched
from reductions.topology.shapes import Shape
from reductions.topology.topology import Indices, Integral, Masses, Topology, signs_of_masses, topology_of

_FACTOR_BITS = 30
_PARTS_BEFORE_MERGING = 4


class Zero(NamedTuple):
    """The sum of (constants + slopes * d) * indices over the rows."""

    topology: Topology
    indices: NDArray
    constants: NDArray
    slopes: NDArray

    def exactly(self) -> Row:
        constants, slopes = Counter[Indices](), Counter[Indices]()
        for indices, constant, slope in zip(*(array.tolist() for array in self[1:]), strict=True):
            constants[tuple(indices)] += constant
            slopes[tuple(indices)] += slope
        return {Integral(self.topology, term): mass_function(constants[term]) + slopes[term] * D for term in constants}

    def at(self, probe: Probe) -> References:
        keys = np.zeros((2, len(self.indices), key_width(self.topology.loops)), np.int8)
        keys[:, :, : self.topology.size] = self.indices
        weights = np.append(probe.residues(self.constants), self.slopes)
        weights = products(weights, np.repeat([1.0, probe.point], len(self.indices)), probe.modulus)
        unused = np.zeros(len(weights), np.int32)
        return References(keys.reshape(len(weights), -1), unused, unused, weights).select(np.flatnonzero(weights))


@lru_cache(maxsize=16)
def _seeds(shape: Shape, level: int) -> NDArray:
    massive = topology_of(shape, (True,) * len(shape.momenta))
    return np.array([indices for cell in cells_up_to(level) for indices in index_lists(massive, *cell)])


def of_identities(topology: Topology, level: int) -> Zero:
    """A random combination of all identities at all seeds with r + s up to the level."""
    seeds, loops = _seeds(topology.shape, level), topology.loops
    factors = np.random.default_rng().integers(1, 2**_FACTOR_BITS, (len(seeds), loops, loops))
    changes = elementary_changes(topology)
    values = -seeds[:, :, None] * np.tensordot(factors, signs_of_masses(changes))
    if changes.dtype == object:
        values = values.astype(object)
        values[..., -1] = -seeds * np.tensordot(factors, changes[..., -1])
    seed, raised, lowered = np.nonzero(values)
    unit = np.eye(topology.size + 1, topology.size, dtype=np.int64)
    return Zero(
        topology,
        np.vstack([seeds[seed] + unit[raised] - unit[lowered], seeds]),
        np.append(values[seed, raised, lowered], np.zeros(len(seeds), np.int64)),
        np.append(np.zeros(len(seed), np.int64), 2 * np.trace(factors, axis1=1, axis2=2)),
    )


def of_symmetries(topology: Topology, level: int) -> Zero:
    """Likewise of the symmetry relations. Those without numerators are built into the sector."""
    terms = Counter({topology.corner.indices: 0})
    seeds = _seeds(topology.shape, level)
    for seed in seeds[seeds.min(axis=1) < 0].tolist():
        for relation in symmetry_relations(Integral(topology, tuple(seed))):
            factor = random.getrandbits(_FACTOR_BITS)
            for indices, weight in relation:
                terms[indices] += factor * weight
    constants = np.array(list(terms.values()), topology.to_forms.dtype)
    return Zero(topology, np.array(list(terms)), constants, np.zeros(len(terms), np.int64))


class _Unrecorded(Circuit):
    def reserve(self, nodes: int = 0, slots: int = 0) -> tuple[int, int]:
        return 0, 0

    def add_edges(self, edges: NDArray, recipe: Recipe | None = None) -> None:
        pass

    def constant_slots(self, constants: NDArray) -> tuple[NDArray, NDArray]:
        return np.zeros(constants.shape, np.int32), self.probe.residues(constants)

    def merge(self, references: References) -> Nodes:
        words, sums, _ = distinct(references.keys.view(np.int64), references.weight, self.probe.modulus)
        return Nodes(words.view(np.int8), sums, 0)


def height(topology: Topology) -> int:
    """Each pinch lowers it by one. A factorised tadpole does not count."""
    return len(topology.lines) - topology.loops


class _Drain(Planner):
    def __init__(self, sectors: SectorCache, budget: Budget, floor: int) -> None:
        super().__init__(_Unrecorded(0, sectors.probe, budget), sectors)
        self.floor = floor
        self.ends = Counter[Integral]()

    def send(self, place: Place, parts: list[References]) -> None:
        if len(self.inboxes.get(place, ())) >= _PARTS_BEFORE_MERGING:
            parts = [self.circuit.merge(References.join(self.inboxes.pop(place) + parts)).references()]
        super().send(place, parts)

    def pass_through(self, sector: Sector, tadpoles: Masses, references: References) -> list[References]:
        ends, aside = drain(sector, references, self.budget, height(sector.topology) > self.floor)
        self.ends.update({terminal.times(tadpoles): weight for terminal, weight in ends.items()})
        return [aside]

    def _matters(self, topology: Topology, line: int) -> bool:
        if topology.rest or height(topology) > self.floor + 1:
            return True
        smaller = pinched(topology, line) if height(topology) > self.floor else None
        return smaller is not None and bool(smaller.rest or self.sectors.terminals(smaller))

    def finish(self) -> None:
        while self.inboxes:
            for place in self.next_layer():
                self.budget.report(f"Testing the identities in {place.topology.label}")
                for task in self.eliminate(place):
                    if self._matters(place.topology, task[1]):
                        self.descend(task)
                self.budget.release((self, place))


def remainder(zeros: Iterable[Zero], sectors: SectorCache, budget: Budget, floor: int = -1) -> dict[Integral, int]:
    """The weight that their sum leaves on each terminal of at least that height, or on its product with tadpoles."""
    flow = _Drain(sectors, budget, floor)
    for zero in zeros:
        flow.send(Place(zero.topology), [flow.circuit.merge(zero.at(sectors.probe)).references()])
    flow.finish()
    return flow.ends
