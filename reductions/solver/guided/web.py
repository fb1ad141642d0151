"""Collects the equations that some integrals need, by following a guide.

An integral that is *wanted* gets its equation. The terms of that which are easier are wanted in turn, each as the least
of its images. Those that are harder must cancel, against equations at easier seeds: they only *pass*. They cancel just
as they are written, so no symmetry is applied to them.

An easier term can have more dots than any target. Those lead to many equations, and nearly always cancel in the end, so
none is wanted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel
from reductions.solver.budget import Budget
from reductions.solver.columns import Numbering, least_image, number_of
from reductions.solver.equations import SET_ASIDE, Equations, Templates, column_finder, equation_writer, written
from reductions.solver.guided.guide import NO_RULE, Guide, first_rule
from reductions.solver.listing import Listing, enter
from reductions.solver.system import grown

IDENTITIES = 32
"""An equation's signature is the number of its seed times this, plus its identity. Easier ones are eliminated first."""

NO_EQUATION = -1
_NEVER = 2**63 - 1
_EQUATIONS_AT_ONCE = 1 << 13


class Integrals(NamedTuple):
    """Those that have been met. The key of each is its number, which rises with its difficulty."""

    numbering: Numbering
    listing: Listing
    exponents: NDArray
    least: NDArray
    """The least of its images."""
    signature: NDArray
    """That of the equation which the guide names for it."""
    rule: NDArray
    equation: NDArray
    may_be_wanted: NDArray
    """No longer, once it is."""
    window: NDArray
    """The least key, and the greatest signature, of the wanted ones for which it has passed."""


@inlined
def _place_of(integrals: Integrals, exponents: NDArray) -> int:
    count = integrals.listing.filled[0]
    place = enter(integrals.listing, number_of(integrals.numbering, exponents, 0))
    if place == count:
        for variable in range(len(exponents)):
            integrals.exponents[place, variable] = exponents[variable]
    return place


_places_of, _writer = column_finder(_place_of), equation_writer(_place_of)


@inlined
def signature_of(numbering: Numbering, seed: NDArray, identity: int) -> int:
    return number_of(numbering, seed, 0) * IDENTITIES + identity


@kernel
def _describe(integrals: Integrals, first: int, guide: Guide, most_dots: int, other: NDArray) -> None:
    """Fill in the integrals from that one on. Each can add one more, its least image."""
    place, numbering = first, integrals.numbering
    while place < integrals.listing.filled[0]:
        exponents, signature = integrals.exponents[place], _NEVER
        dots = 0
        for line in range(numbering.lines):
            dots += exponents[line]
        rule = first_rule(guide, len(guide.identity), exponents)
        if rule != NO_RULE:
            for variable in range(len(other)):
                other[variable] = exponents[variable] + guide.step[rule, variable]
            signature = signature_of(numbering, other, guide.identity[rule])
        integrals.rule[place], integrals.signature[place], integrals.equation[place] = rule, signature, NO_EQUATION
        integrals.window[place, 0], integrals.window[place, 1] = _NEVER, 0
        integrals.may_be_wanted[place] = rule != NO_RULE and dots <= most_dots
        is_least = least_image(numbering, exponents, other)
        integrals.least[place] = place if is_least else _place_of(integrals, other)
        place += 1


@inlined
def _push(stack: NDArray, count: int, place: int, floor: int, ceiling: int) -> int:
    stack[count, 0], stack[count, 1], stack[count, 2] = place, floor, ceiling
    return count + 1


@kernel
def _spread(
    integrals: Integrals, start: NDArray, terms: NDArray, stack: NDArray, waiting: NDArray, counts: NDArray
) -> None:
    """Work off the stack, whose rows are an integral, and the key and signature of the one for which it is met.

    Those that lack their equation go to `waiting`. `counts` says how full both are. It stops early if room runs out.
    """
    count, keys, window = counts[0], integrals.listing.keys, integrals.window
    while count and counts[1] < len(waiting):
        place, floor, ceiling = stack[count - 1, 0], stack[count - 1, 1], stack[count - 1, 2]
        equation = integrals.equation[place]
        if equation == NO_EQUATION:
            counts[1], count = _push(waiting, counts[1], place, floor, ceiling), count - 1
            continue
        if count + start[equation + 1] - start[equation] > len(stack):
            break
        count -= 1
        for term in terms[start[equation] : start[equation + 1]]:
            if term == SET_ASIDE:
                continue
            if keys[term] < floor:
                least = integrals.least[term]
                if integrals.may_be_wanted[least]:
                    integrals.may_be_wanted[least] = False
                    count = _push(stack, count, least, keys[least], integrals.signature[least])
            elif integrals.signature[term] < ceiling and (floor < window[term, 0] or ceiling > window[term, 1]):
                window[term, 0], window[term, 1] = min(floor, window[term, 0]), max(ceiling, window[term, 1])
                count = _push(stack, count, term, floor, ceiling)
    counts[0] = count


class Web:
    """The columns of its `equations` are places among its `integrals`, and `targets` has those of the targets."""

    def __init__(self, numbering: Numbering, templates: Templates, guide: Guide, targets: NDArray, budget: Budget):
        self._templates, self._guide, self._budget = templates, guide, budget
        self._most_dots = int(targets[:, : numbering.lines].sum(axis=1).max())
        small, large, windows = np.empty(0, np.int32), np.empty(0, np.int64), np.empty((0, 2), np.int64)
        self.integrals = Integrals(
            numbering, Listing.empty(0), targets[:0], small, large, small, small, np.empty(0, bool), windows
        )
        self.equations = written(_writer, self.integrals, templates, targets[:0], guide.identity[:0])
        self._count = 0
        self._make_room(len(targets))
        self.targets = _places_of(self.integrals, targets)
        self._describe_from(0)
        self._follow()
        seeds, identities, *others = self.equations
        self.equations = Equations(seeds[: self._count], identities[: self._count], *others)

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(array.nbytes for array in (*self.integrals.listing, *self.integrals[2:], *self.equations))

    def _make_room(self, more: int) -> None:
        listing = self.integrals.listing.with_room(2 * more)
        arrays = (grown(array, len(listing.keys)) for array in self.integrals[2:])
        self.integrals = Integrals(self.integrals.numbering, listing, *arrays)
        self._budget.hold(self, self.size)

    def _describe_from(self, first: int) -> None:
        _describe(
            self.integrals, first, self._guide, self._most_dots, np.empty(self.integrals.exponents.shape[1], np.int8)
        )

    def _write(self, places: NDArray) -> None:
        """Give these integrals their equations."""
        self._make_room(len(places) * (1 + int(np.diff(self._templates.term_start).max())))
        integrals, rules, known = self.integrals, self.integrals.rule[places], int(self.integrals.listing.filled[0])
        seeds = integrals.exponents[places] + self._guide.step[rules]
        integrals.equation[places] = self._count + np.arange(len(places))
        self._append(written(_writer, integrals, self._templates, seeds, self._guide.identity[rules]))
        self._describe_from(known)

    def _append(self, new: Equations) -> None:
        terms, arrays = int(self.equations.start[self._count]), []
        moved = new._replace(start=new.start + terms)
        for array, more, end in zip(self.equations, moved, [self._count] * 3 + [terms] * 3, strict=True):
            arrays.append(array if end + len(more) <= len(array) else grown(array, 3 * (end + len(more)) // 2))
            arrays[-1][end : end + len(more)] = more
        self.equations, self._count = Equations(*arrays), self._count + len(new.seed)

    def _follow(self) -> None:
        integrals = self.integrals
        wanted = np.unique(integrals.least[self.targets])
        wanted = wanted[integrals.may_be_wanted[wanted]]
        wanted = wanted[np.argsort(-integrals.listing.keys[wanted])]
        integrals.may_be_wanted[wanted] = False
        stack = np.column_stack([wanted, integrals.listing.keys[wanted], integrals.signature[wanted]])
        waiting, counts = np.empty((_EQUATIONS_AT_ONCE, 3), np.int64), np.array([len(stack), 0])
        while counts[0]:
            if counts[0] + 2 * len(waiting) > len(stack):
                stack = grown(stack, 2 * (counts[0] + len(waiting)))
            _spread(self.integrals, self.equations.start, self.equations.column, stack, waiting, counts)
            self._write(np.unique(waiting[: counts[1], 0]))
            stack = grown(stack, counts.sum())
            stack[counts[0] : counts.sum()] = waiting[: counts[1]]
            counts[:] = counts.sum(), 0
