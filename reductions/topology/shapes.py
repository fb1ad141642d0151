"""Shapes: topologies without their masses, each in its standard routing."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from flint import fmpq_mat
from numpy.typing import NDArray

from reductions.algebra.momenta import Form, Line, product_form, scalar_products
from reductions.topology.routing import Match, Matrix, components, cycle_lengths, matches

SHAPES_FILE = Path(__file__).parent / "data" / "shapes.json"

Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False, repr=False)
class Shape:
    label: str
    momenta: Matrix
    numerators: tuple[Form, ...]
    edges: tuple[tuple[int, int], ...]
    rest: Shape | None = None
    """What is left without the last line, if that line is a factorised tadpole and not the only line."""

    def __repr__(self) -> str:
        return self.label

    @property
    def loops(self) -> int:
        return len(self.momenta[0])

    @cached_property
    def components(self) -> list[frozenset[int]]:
        return components(self.momenta)

    @cached_property
    def cycle_lengths(self) -> tuple[int, ...]:
        return cycle_lengths(self.momenta)

    @cached_property
    def symmetries(self) -> tuple[Match, ...]:
        """All re-routings that map the lines onto themselves."""
        return tuple(matches(self.momenta, self.momenta))

    @cached_property
    def doubled_inverse(self) -> Integers:
        """Twice each scalar product in the family's variables, without their masses."""
        forms = [*(product_form(momentum, momentum) for momentum in self.momenta), *self.numerators]
        doubled, denominator = (fmpq_mat([form[:-1] for form in forms]).inv() * 2).numer_denom()
        assert denominator == 1
        return np.array([[int(entry) for entry in row] for row in doubled.tolist()], dtype=np.int64)

    def times_tadpole(self, label: str) -> Shape:
        """The product, in which the tadpole's momentum k meets the others only in numerators k_i.k."""
        loops = self.loops + 1
        unit = [tuple(int(i == j) for j in range(loops)) for i in range(loops)]
        widened = []
        for form in self.numerators:
            entry = dict(zip(scalar_products(self.loops), form, strict=False))
            widened.append((*(entry.get(pair, 0) for pair in scalar_products(loops)), form[-1]))
        return Shape(
            label,
            (*((*momentum, 0) for momentum in self.momenta), unit[-1]),
            (*widened, *(product_form(other, unit[-1]) for other in unit[:-1])),
            (*self.edges, (0, 0)),
            rest=self,
        )


@cache
def shapes() -> dict[str, Shape]:
    found: dict[str, Shape] = {}
    for label, record in json.loads(SHAPES_FILE.read_text()).items():
        if "tadpole_times" in record:
            found[label] = found[record["tadpole_times"]].times_tadpole(label)
        else:
            found[label] = Shape(
                label,
                tuple(map(tuple, record["momenta"])),
                tuple(Line(tuple(momentum), True).form for momentum in record["numerators"]),
                tuple((start, end) for start, end in record["edges"]),
            )
    return found


def form_maps(routings: NDArray) -> NDArray:
    """For each substitution k -> routing @ k, the matrix that takes a Form (a row) to its image."""
    first, second = np.array(scalar_products(routings.shape[-1])).T
    left, right = routings[:, first], routings[:, second]
    maps = np.zeros((len(routings), len(first) + 1, len(first) + 1), dtype=routings.dtype)
    maps[:, :-1, :-1] = (
        left[..., first] * right[..., second] + (first != second) * left[..., second] * right[..., first]
    )
    maps[:, -1, -1] = 1
    return maps
