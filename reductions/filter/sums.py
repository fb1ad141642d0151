"""Sums of integrals as the engine stores them: under a digest that all their multiples share."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import mul
from secrets import token_hex
from typing import NamedTuple

from reductions.algebra.integrand import Scale
from reductions.algebra.multivariate import MassFunction
from reductions.algebra.rational import ONE, RationalFunction, remembering
from reductions.topology.catalogue_files import Row
from reductions.topology.topology import Integral, Topology

Parts = dict[Scale, Row]


def without_zeros(parts: Parts) -> Parts:
    """It changes the rows in place, since a copy would hash every term again."""
    for terms in parts.values():
        for each in [each for each, weight in terms.items() if not weight]:
            del terms[each]
    return {scale: terms for scale, terms in parts.items() if terms}


@lru_cache(maxsize=1 << 16)
def _in_hex(coefficients: tuple[int, ...]) -> str:
    return "[" + ", ".join([f'"{each:x}"' for each in coefficients]) + "]"


def _weight_text(weight: RationalFunction) -> str:
    if type(weight) is MassFunction:
        return json.dumps(weight.listed())
    top, bottom = weight.integers()
    return f"{_in_hex(top)}, {_in_hex(bottom)}"


def digest_of(loops: int, terms: Row) -> str:
    """The permanent name of a sum: that of the JSON [loops, [[label, numerator, denominator], ...]], in hexadecimal."""
    listed = sorted([(integral.label, _weight_text(weight)) for integral, weight in terms.items()])
    entries = [f'["{label}", {weight}]' for label, weight in listed]
    return hashlib.sha256(f"[{loops}, [{', '.join(entries)}]]".encode()).hexdigest()


class TadpoleProduct(NamedTuple):
    """An integral times a number of one-loop tadpoles, each with the mass m and the power 1."""

    integral: Integral
    tadpoles: int


class NormalisedSum(NamedTuple):
    """A sum as factor * terms, where the hardest term has weight 1."""

    factor: RationalFunction
    terms: Row
    loops: int
    digest: str


@dataclass(frozen=True)
class Sum:
    """A sum of integrals with that many loops.

    `terms` has the stored format, which leaves out the one-loop tadpoles that the Filter has split off. Those have the
    mass m: a term with any other mass keeps all its loops. A sum that `is_passing` will not be asked for again.
    """

    loops: int
    terms: Row
    is_passing: bool = False

    def products(self) -> Iterator[tuple[RationalFunction, TadpoleProduct]]:
        """The terms with their tadpoles."""
        for integral, weight in self.terms.items():
            yield weight, TadpoleProduct(integral, self.loops - integral.topology.loops)

    @cached_property
    def topologies(self) -> set[Topology]:
        return {integral.topology for integral in self.terms}

    @property
    def digest(self) -> str | None:
        """The name under which the sum may be stored as a whole. A single term has none, since its row serves."""
        return self.normalised.digest if len(self.terms) > 1 else None

    @cached_property
    def normalised(self) -> NormalisedSum:
        if self.is_passing:
            return NormalisedSum(ONE, self.terms, self.loops, token_hex())  # A true digest is a tenth of all the work.
        largest = max(self.topologies, key=lambda topology: topology.sort_key)
        factor = self.terms[max([each for each in self.terms if each.topology is largest], key=lambda i: i.sort_key)]
        inverse = ONE if factor == ONE else factor**-1
        times = remembering(mul)
        scaled = {integral: times(weight, inverse) for integral, weight in self.terms.items()}
        return NormalisedSum(factor, scaled, self.loops, digest_of(self.loops, scaled))
