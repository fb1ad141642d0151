"""All that is needed to compute some masters at any dimension, as plain data."""

from typing import Any, NamedTuple

from reductions.values.shifts import Sum


class Derivative(NamedTuple):
    """in_s(s) in_d(d) s d/ds of a two-point master is the sum of polynomial(s, d) times master over `terms`."""

    in_s: list[int]
    in_d: list[int]
    terms: list[tuple[int, list[list[int]]]]
    """The master's number, and the coefficients at [power of s][power of d]."""


class Weight(NamedTuple):
    """The line that closes a two-point function to a vacuum integral."""

    massive: bool
    power: int


class Relation(NamedTuple):
    """A two-point master, closed by the weight, equals the sum."""

    function: int
    weight: Weight
    equals: Sum


class Step(NamedTuple):
    """Find the two-point masters of one sector, or else some vacuum masters.

    The former follow from the first Taylor coefficients of each, if there are any. All else follows from relations,
    and those that are left over check it.
    """

    label: str
    loops: int
    functions: list[int]
    masters: list[str]
    taylor: list[list[Sum]]
    relations: list[Relation]


class Recipe(NamedTuple):
    derivatives: list[Derivative]
    steps: list[Step]

    @classmethod
    def from_json(cls, data: Any) -> "Recipe":
        def step(fields: list[Any]) -> Step:
            return Step(*fields)._replace(relations=[Relation(f, Weight(*w), equals) for f, w, equals in fields[-1]])

        return cls([Derivative(*derivative) for derivative in data[0]], list(map(step, data[1])))
