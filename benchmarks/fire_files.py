"""What FIRE's Mathematica part and LiteRed would prepare for its solver: identities, zero sectors and symmetries."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np
from flint import fmpq_mat
from numpy.typing import NDArray

from reductions.solver.corridor.frames import Frame
from reductions.topology.placement import Placement, place_subset
from reductions.topology.topology import Topology


def braces(items: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, items)) + "}"


class FireFamily:
    """The lines of a frame, and after them its numerators."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.size, self.lines = frame, frame.topology.size, len(frame.topology.lines)
        placed = {mask: place_subset(frame.topology, mask) for mask in range(1, 1 << self.lines)}
        self._placements: dict[int, Placement] = {mask: each for mask, each in placed.items() if each}
        # FIRE ranks the sectors of one level as these masks are ranked, and keeps the least of each orbit.
        self._unique: dict[Topology, int] = {}
        for mask, placement in self._placements.items():
            self._unique.setdefault(placement.topology, mask)

    def _signs(self, mask: int) -> str:
        return braces(1 if mask >> variable & 1 else -1 for variable in range(self.size))

    def _identities(self) -> Iterator[str]:
        unit = np.eye(self.size + 1, self.size, dtype=np.int64)
        for number, (trace, changes) in enumerate(self.frame.operators, 1):
            terms: dict[str, list[str]] = {braces(unit[-1]): [braces([f"{trace}*d", 0])]} if trace else {}
            for raised, lowered in np.argwhere(changes).tolist():
                term = braces([-changes[raised, lowered], raised + 1])
                terms.setdefault(braces(unit[raised] - unit[lowered]), []).append(term)
            yield from (f"SBasis0C[0, {number}, {shift}] = {braces(each)}" for shift, each in terms.items())

    def start_file(self) -> str:
        symmetries = (
            braces(map(braces, (order + 1, [1] * self.size, [0] * self.size))) for order in self.frame.permutations
        )
        zeros = (mask for mask in range(1 << self.lines) if mask not in self._placements)
        statements = [
            f"ExampleDimension[0] = {self.size}",
            f"SBasis0L[0] = {len(self.frame.operators)}",
            *self._identities(),
            f"SBasisS[0] = {braces(symmetries)}",
            *(f"SBasisR[0, {self._signs(mask)}] = True" for mask in zeros),
            *(f"SBasisN[0, {self._signs(mask)}] = True" for mask in self._unique.values()),
        ]
        return "".join(f"{statement}\n \n" for statement in statements)

    def _doubled_rows(self, mask: int) -> NDArray:
        """Twice each variable, in the family of the sector's own topology."""
        forms = self.frame.rows @ self.frame.topology.to_forms
        return (forms @ self._placements[mask].to_doubled_rows).astype(np.int64)

    def _maps(self, mask: int, target: int) -> list[NDArray]:
        """Each way to write the sector's variables in those of the target, the sparsest first."""
        inverse, divisor = fmpq_mat(self._doubled_rows(target).tolist()).inv().numer_denom()
        maps = (
            self._doubled_rows(mask) @ self._placements[mask].topology.symmetry_maps @ np.array(inverse.tolist(), int)
        )
        distinct = np.unique(maps[:, :-1], axis=0)
        sparsest_first = np.argsort(np.count_nonzero(distinct, axis=2).prod(axis=1), kind="stable")
        return list(distinct[sparsest_first] * Fraction(1, int(divisor)))

    def _rule(self, mask: int, images: NDArray) -> str:
        sources, products = [0] * self.size, []
        lowering = -np.eye(self.size + 1, self.size, dtype=np.int64)
        for variable, image in enumerate(images):
            if mask >> variable & 1:
                sources[int(image.argmax())] = variable + 1
            else:
                terms = (braces([f'"{image[place]}"', braces(lowering[place])]) for place in np.flatnonzero(image))
                products.append(braces([braces(terms), variable + 1]))
        return braces([braces([1, self._signs(mask)]), braces(sources), braces(products)])

    def symmetry_file(self, most_internal: int) -> str:
        """Every sector goes to the one of its topology that stays. That gets so many of its own symmetries."""
        outer, inner, unit = [], [], np.eye(self.size, self.size + 1)
        for mask, placement in self._placements.items():
            target, bits = self._unique[placement.topology], mask >> np.arange(self.size) & 1
            if mask == target:
                moving = [each for each in self._maps(mask, mask) if (each != unit).any()]
                inner += [self._rule(mask, each) for each in moving[:most_internal]]
            elif mask == (bits[self.frame.permutations] @ (1 << np.arange(self.size))).min():
                outer.append(self._rule(mask, self._maps(mask, target)[0]))
        return braces(["{}", braces(outer), braces(inner)]) + "\n"
