"""The catalogue's files. Each is read when it is first needed, so a request pays only for the shapes that it meets.

`masters-L.json` holds, for each shape with L loops, its masters and how deep each class was searched for relations.
`relations/SHAPE.json.gz` holds the shape's other terminals, each in terms of masters. Products with a one-loop tadpole
have no entry.
"""

import gzip
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from reductions.algebra.rational import ONE, RationalFunction
from reductions.topology.labels import integral_by_label
from reductions.topology.shapes import Shape
from reductions.topology.topology import Integral, Topology

Row = dict[Integral, RationalFunction]
"""An integral's coefficient of each default master, at m = 1."""

Depths = dict[str, int]
"""By class: the r + s up to which the identities of a shape's topologies are known to give no further relation."""


def file_text(records: Mapping[str, Any]) -> str:
    """JSON with one record a line."""
    lines = (f"{json.dumps(label)}: {json.dumps(record, separators=(',', ':'))}" for label, record in records.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _simplest_first(integrals: Iterable[Integral]) -> list[Integral]:
    return sorted(integrals, key=lambda integral: integral.sort_key)


class CatalogueFiles:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._masters: dict[int, dict[str, Any]] = {}
        self._relations: dict[Shape, dict[str, Any]] = {}

    def _masters_path(self, loops: int) -> Path:
        return self.folder / f"masters-{loops}.json"

    def _relations_path(self, shape: Shape) -> Path:
        return self.folder / "relations" / f"{shape.label}.json.gz"

    def _record(self, shape: Shape) -> dict[str, Any]:
        if shape.loops not in self._masters:
            path = self._masters_path(shape.loops)
            self._masters[shape.loops] = json.loads(path.read_bytes()) if path.exists() else {}
        return self._masters[shape.loops].get(shape.label, {})

    def depths(self, shape: Shape) -> Depths:
        """A class that is missing has not been derived."""
        return self._record(shape).get("searched", {})

    def masters(self, topology: Topology) -> list[Integral]:
        listed = self._record(topology.shape).get("masters", {}).get(topology.label, ())
        return [Integral(topology, (*indices, *[0] * (topology.size - len(indices)))) for indices in listed]

    def removed(self, shape: Shape) -> dict[str, dict[str, Any]]:
        """By topology, the label of each terminal that is no master, and its coefficients by the masters' labels."""
        if shape not in self._relations:
            has_file = self._record(shape).get("relations")
            content = gzip.decompress(self._relations_path(shape).read_bytes()) if has_file else b"{}"
            self._relations[shape] = json.loads(content)
        return self._relations[shape]

    def terminals(self, topology: Topology) -> dict[Integral, Row]:
        found = {master: {master: ONE} for master in self.masters(topology)}
        for label, row in self.removed(topology.shape).get(topology.label, {}).items():
            found[integral_by_label(label)] = {integral_by_label(m): RationalFunction(*c) for m, c in row.items()}
        return {terminal: found[terminal] for terminal in _simplest_first(found)}

    def write(self, shape: Shape, terminals: Mapping[Integral, Row], depths: Depths) -> None:
        """Replace all that is known of a shape."""
        masters: dict[str, list[Any]] = {}
        removed: dict[str, dict[str, Any]] = {}
        for terminal in _simplest_first(terminals):
            (topology, indices, _), row = terminal, terminals[terminal]
            if terminal in row:
                shown = indices if terminal.numerator_power else indices[: len(topology.lines)]
                masters.setdefault(topology.label, []).append(list(shown))
            else:
                coefficients = {master.label: row[master].coefficient_lists() for master in _simplest_first(row)}
                removed.setdefault(topology.label, {})[terminal.label] = coefficients
        if removed:
            _replace(self._relations_path(shape), gzip.compress(file_text(removed).encode(), mtime=0))
        self._record(shape)
        self._relations.pop(shape, None)
        records = self._masters[shape.loops]
        records[shape.label] = {"searched": depths, "relations": sum(map(len, removed.values())), "masters": masters}
        ordered = dict(sorted(records.items(), key=lambda item: (len(item[0]), item[0])))
        _replace(self._masters_path(shape.loops), file_text(ordered).encode())


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(path.name + ".part")
    unfinished.write_bytes(content)
    unfinished.replace(path)
