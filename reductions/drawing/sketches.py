"""The clearest ways to draw a graph that does not factorise: one cycle on a circle, and the rest inside it."""

from __future__ import annotations

from cmath import exp
from collections.abc import Iterator
from functools import cache
from itertools import combinations, permutations, product
from math import inf, pi
from typing import NamedTuple

from reductions.drawing.arcs import Arc, crossings

Pair = tuple[int, int]
Bundles = tuple[tuple[Pair, int], ...]
"""Each pair of joined vertices, the smaller first, with its number of parallel lines."""

_OPENINGS = (pi / 3, pi / 4, pi / 5, pi / 6)
_INNER_VERTEX_COST = 0.07
_LEAST_CLEARANCE = 0.05
_ENOUGH_ROOM = {False: 0.12, True: 0.24}
"""By whether lines cross."""
_LOOPS_OF_THE_PAPER = 4
_CROSSING_SHARE = 0.7
_MOST_INNER = 3
_STEPS = (0.24, 0.12, 0.06)


class Sketch(NamedTuple):
    """For each bundle, arcs from its first vertex to its second. The first of a `rim` bundle is on the unit circle."""

    arcs: dict[Pair, list[Arc]]
    rim: list[Pair]
    inner_vertices: int
    crossed: bool = False

    @property
    def all_arcs(self) -> list[Arc]:
        return [arc for bundle in self.arcs.values() for arc in bundle]


def cycles(pairs: list[Pair]) -> Iterator[tuple[int, ...]]:
    """Every cycle through three or more vertices, once."""
    neighbours = _neighbours(pairs)
    paths: list[tuple[int, ...]] = [(vertex,) for vertex in sorted(neighbours)]
    while paths:
        path = paths.pop()
        if len(path) > 2 and path[0] in neighbours[path[-1]] and path[1] < path[-1]:
            yield path
        paths.extend((*path, vertex) for vertex in neighbours[path[-1]] if vertex > path[0] and vertex not in path)


def sides(cycle: tuple[int, ...]) -> list[Pair]:
    return [(min(u, v), max(u, v)) for u, v in zip(cycle, (*cycle[1:], cycle[0]), strict=True)]


@cache
def best_sketches(bundles: Bundles) -> list[Sketch]:
    """The sketches with the fewest crossings that keep their lines furthest apart; they differ by symmetries."""
    if len(bundles) == 1:
        return [_banana(*bundles[0])]
    for crossed in (False, True):
        if best := _select(_candidates(bundles, slide=crossed), crossed):
            if _loops(bundles) <= _LOOPS_OF_THE_PAPER or _room(best[0]) >= _ENOUGH_ROOM[crossed]:
                return best
            return [max(map(_loosened, [best[0], *(_roomiest(bundles) if crossed else ())]), key=_room)]
    raise ValueError(f"found no clear drawing of the graph {bundles}")


def clearance(arcs: list[Arc], crossed: bool = False) -> float:
    """How far each line stays from every vertex but its own and, unless lines may cross, from the middle of others."""
    vertices = {complex(round(end.real, 5), round(end.imag, 5)) for arc in arcs for end in (arc.start, arc.at(1))}
    gaps = [0.6 * arc.length for arc in arcs]
    for arc in arcs:
        start, end = arc.start, arc.at(1)
        gaps += [arc.distance_to(vertex) for vertex in vertices if min(abs(vertex - start), abs(vertex - end)) > 1e-3]
    if not crossed:
        middles = [[arc.at(0.3), arc.at(0.5), arc.at(0.7)] for arc in arcs]
        gaps += [abs(a - b) for first, second in combinations(middles, 2) for a in first for b in second]
    return min(gaps)


def count_crossings(arcs: list[Arc]) -> int:
    return sum(len(crossings(first, second)) for first, second in combinations(arcs, 2))


def _select(sketches: Iterator[Sketch], crossed: bool) -> list[Sketch]:
    """The best of the sketches without a crossing or, if lines may cross, of those with the fewest."""
    rated = [
        (round(_INNER_VERTEX_COST * sketch.inner_vertices - gap, 4), sketch)
        for sketch in sketches
        if (gap := clearance(sketch.all_arcs, crossed)) >= _LEAST_CLEARANCE
    ]
    least_possible = int(crossed)
    best_rank = (inf if crossed else 0, inf)
    best: list[Sketch] = []
    for cost, sketch in sorted(rated, key=lambda entry: entry[0]):
        if (least_possible, cost) > best_rank:
            break
        rank = (count_crossings(sketch.all_arcs), cost)
        if rank < best_rank:
            best_rank, best = rank, []
        if rank == best_rank:
            best.append(sketch._replace(crossed=crossed))
    return best


def _loops(bundles: Bundles) -> int:
    return sum(count for _, count in bundles) - len({vertex for pair, _ in bundles for vertex in pair}) + 1


def _room(sketch: Sketch) -> float:
    """The clearance, and the distance of each crossing from the ends of its lines."""
    inside = [arc for pair, bundle in sketch.arcs.items() for arc in bundle[pair in sketch.rim :]]
    places = [(one, at) for one, other in permutations(inside, 2) for at in crossings(one, other)]
    if len(places) != 2 * sketch.crossed:
        return 0
    gaps = [_CROSSING_SHARE * one.length * min(at, 1 - at) for one, at in places]
    return min([clearance(sketch.all_arcs, sketch.crossed), *gaps])


def _roomiest(bundles: Bundles) -> list[Sketch]:
    """For each number of inner vertices, a sketch with one crossing."""
    best: dict[int, tuple[float, Sketch]] = {}
    for sketch in _candidates(bundles, slide=True):
        sketch = sketch._replace(crossed=True)
        if sketch.inner_vertices <= _MOST_INNER and (room := _room(sketch)) > best.get(sketch.inner_vertices, [0])[0]:
            best[sketch.inner_vertices] = room, sketch
    return [sketch for _, sketch in best.values()]


def _moved(sketch: Sketch, vertex: int, step: complex) -> Sketch:
    def moved(pair: Pair, arc: Arc) -> Arc:
        start, end = arc.start + step * (pair[0] == vertex), arc.at(1) + step * (pair[1] == vertex)
        return Arc.between(start, end, arc.turn / 2) if vertex in pair else arc

    return sketch._replace(arcs={pair: [moved(pair, arc) for arc in arcs] for pair, arcs in sketch.arcs.items()})


def _loosened(sketch: Sketch) -> Sketch:
    """Move the inner vertices, one at a time, while that gives more room."""
    inner = sorted({vertex for pair in sketch.arcs for vertex in pair} - {v for pair in sketch.rim for v in pair})
    room = _room(sketch)
    for length in _STEPS * 2:
        for vertex, turn in product(inner, range(8)):
            trial = _moved(sketch, vertex, length * exp(1j * pi * turn / 4))
            if (more := _room(trial)) > room + 1e-3:
                sketch, room = trial, more
    return sketch


def _banana(pair: Pair, count: int) -> Sketch:
    bulges = sorted(
        (pi / 2 - pi * step / (count - 1) for step in range(count)), key=lambda bulge: -round(abs(bulge), 6)
    )
    return Sketch({pair: [Arc.between(-1, 1, bulge) for bulge in bulges]}, [pair], 0)


def _candidates(bundles: Bundles, slide: bool) -> Iterator[Sketch]:
    pairs = [pair for pair, _ in bundles]
    neighbours = _neighbours(pairs)
    openings = _OPENINGS if any(count > 1 for _, count in bundles) else _OPENINGS[:1]
    for cycle in cycles(pairs):
        for angles in _spacings(cycle, neighbours):
            for positions in _positions(
                {vertex: exp(1j * angle) for vertex, angle in angles.items()}, neighbours, slide
            ):
                if all(abs(a - b) > 0.2 for a, b in combinations(positions.values(), 2)):
                    yield from (_sketch(bundles, cycle, angles, positions, opening) for opening in openings)


def _spacings(cycle: tuple[int, ...], neighbours: dict[int, list[int]]) -> Iterator[dict[int, float]]:
    """Angles on the rim: even, and even among those vertices from which a line leads away from the rim."""
    yield {vertex: 2 * pi * place / len(cycle) for place, vertex in enumerate(cycle)}
    anchors = [place for place, vertex in enumerate(cycle) if len(neighbours[vertex]) > 2]
    if 2 <= len(anchors) < len(cycle):
        angles = {}
        for number, (first, last) in enumerate(zip(anchors, (*anchors[1:], anchors[0] + len(cycle)), strict=True)):
            for place in range(first, last):
                angles[cycle[place % len(cycle)]] = 2 * pi * (number + (place - first) / (last - first)) / len(anchors)
        yield angles


def _positions(rim: dict[int, complex], neighbours: dict[int, list[int]], slide: bool) -> Iterator[dict[int, complex]]:
    """Each inner vertex sits at the mean of its neighbours (Tutte), or else it slides along a chord that it lies on."""
    inner = [vertex for vertex in neighbours if vertex not in rim]
    choices: list[list[complex | None]] = []
    for vertex in inner:
        ends = [rim[other] for other in neighbours[vertex] if other in rim]
        on_chord = slide and len(ends) == 2 and len(inner) <= _MOST_INNER
        choices.append([None, *(ends[0] + (ends[1] - ends[0]) * share for share in (0.25, 0.75) if on_chord)])
    for choice in product(*choices):
        positions = rim | {vertex: place or 0j for vertex, place in zip(inner, choice, strict=True)}
        free = [vertex for vertex, place in zip(inner, choice, strict=True) if place is None]
        for vertex in free * (40 if len(free) > 1 else 1):
            positions[vertex] = sum(positions[other] for other in neighbours[vertex]) / len(neighbours[vertex])
        yield positions


def _sketch(
    bundles: Bundles, cycle: tuple[int, ...], angles: dict[int, float], positions: dict[int, complex], opening: float
) -> Sketch:
    rim = sides(cycle)
    arcs = {}
    for (u, v), count in bundles:
        if (u, v) in rim:
            sense = 1 if cycle[cycle.index(v) - 1] == u else -1
            outermost = sense * (angles[v] - angles[u]) % (2 * pi) / 2
            bulges = [outermost - opening * step for step in range(count)]
        else:
            sense = 1
            bulges = sorted((opening * (step - (count - 1) / 2) for step in range(count)), key=lambda b: -abs(b))
        arcs[u, v] = [Arc.between(positions[u], positions[v], sense * bulge) for bulge in bulges]
    return Sketch(arcs, rim, len(positions) - len(cycle))


def _neighbours(pairs: list[Pair]) -> dict[int, list[int]]:
    neighbours: dict[int, list[int]] = {}
    for u, v in pairs:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    return neighbours
