"""Builds the circuit of a request from the top down, from most lines to fewest."""

from collections.abc import Sequence

from reductions.solver.budget import Budget
from reductions.solver.circuit import Circuit, References
from reductions.solver.numerator_expansion import Place, arrivals
from reductions.solver.sector import Sector
from reductions.solver.sector_cache import SectorCache
from reductions.solver.substitution import (
    WHOLE,
    by_missing_line,
    pinch_of,
    without_line,
    without_tadpole,
)
from reductions.solver.tracing import trace
from reductions.topology.catalogue import Row
from reductions.topology.topology import Masses, times_tadpoles

ELIMINATING = "Eliminating"
MAPPING = "Mapping numerators"
PLANNED = 0.4
"""The share of a request that is reported as done once its circuit is built."""


Task = tuple[Place, int, References]
"""Terms, with the line that they lack."""


class Planner:
    def __init__(self, circuit: Circuit, sectors: SectorCache) -> None:
        self.circuit, self.sectors, self.budget = circuit, sectors, circuit.budget
        self.inboxes: dict[Place, list[References]] = {}

    def send(self, place: Place, parts: list[References]) -> None:
        if parts := [part for part in parts if len(part.keys)]:
            inbox = self.inboxes.setdefault(place, [])
            inbox += parts
            self.budget.hold((self, place), 2 * sum(part.size for part in inbox))

    def pass_through(self, sector: Sector, tadpoles: Masses, references: References) -> list[References]:
        """Returns the terms that lose a line."""
        rows = self.sectors.terminals(times_tadpoles(sector.topology, tadpoles))
        return trace(self.circuit, sector, [rows[each.times(tadpoles)] for each in sector.terminals], references)

    def eliminate(self, place: Place) -> list[Task]:
        """Empty an inbox. Returns what is left of it."""
        topology, references = place.topology, References.join(self.inboxes.pop(place))
        if topology.rest:
            return [(place, WHOLE, references)]
        groups = {line: [group] for line, group in by_missing_line(topology, references).items()}
        for whole in groups.pop(WHOLE, []):
            sector = self.sectors.take(topology, self.circuit.probe)
            asides = self.pass_through(sector, place.tadpoles, whole)
            self.sectors.put_back(sector, self.budget)
            for aside in asides:
                for line, group in by_missing_line(topology, aside).items():
                    groups.setdefault(line, []).append(group)
        return [(place, line, References.join(parts)) for line, parts in groups.items()]

    def descend(self, task: Task) -> None:
        (topology, tadpoles), line, references = task
        if topology.rest:
            mass = topology.masses[-1]
            place = Place(topology.rest, tuple(sorted((*tadpoles, mass), reverse=True)))
            self.send(place, without_tadpole(self.circuit, topology.rest, mass, references))
        elif pinch := pinch_of(topology, line):
            self.send(Place(pinch.topology, tadpoles), without_line(self.circuit, pinch, references))

    def next_layer(self) -> list[Place]:
        """Topologies with equally many loops and lines send nothing to each other."""
        top = max(place.topology.sort_key[:2] for place in self.inboxes)
        return [place for place in self.inboxes if place.topology.sort_key[:2] == top]

    def finish(self) -> None:
        layers_done = 0
        while self.inboxes:
            layer = sorted(self.next_layer(), key=lambda place: -sum(part.size for part in self.inboxes[place]))
            self.budget.report(ELIMINATING, PLANNED * layers_done / (layers_done + len(layer[0].topology.lines)))
            tasks = [task for left in self.budget.map(self.eliminate, layer) for task in left]
            self.budget.report(MAPPING)
            self.budget.map(self.descend, sorted(tasks, key=lambda task: -task[2].size))
            for place in layer:
                self.budget.release((self, place))
            layers_done += 1


def plan(sums: Sequence[Row], sectors: SectorCache, budget: Budget) -> Circuit:
    """The sums may hold index lists of any sign. The masters of each have as many loops as its largest term."""
    planner = Planner(Circuit(len(sums), sectors.probe, budget), sectors)
    for place, parts in arrivals(planner.circuit, sums):
        planner.send(place, parts)
    planner.finish()
    return planner.circuit
