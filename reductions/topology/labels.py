"""Reads permanent labels."""

import re
from functools import lru_cache

from reductions.errors import InputError
from reductions.topology.shapes import shapes
from reductions.topology.topology import Integral, Topology, leading_symmetry, topology_of

LABEL_PATTERN = r"L[0-9]t[0-9]{1,2}[a-z][M0]+"

_INTEGRAL = re.compile(rf"({LABEL_PATTERN})\((-?[0-9]{{1,9}}(?:,-?[0-9]{{1,9}})*)\)")
_FACTOR = re.compile(r"\[(-?[0-9]{1,9}(?:,-?[0-9]{1,9})*)\]\^([1-9][0-9]{0,2})")


@lru_cache(maxsize=4096)
def topology_by_label(label: str) -> Topology:
    name = label.rstrip("M0")
    shape = shapes().get(name)
    if shape is None:
        raise InputError(f"{label[:40]} is not the label of a topology")
    masses = tuple(letter == "M" for letter in label[len(name) :])
    if len(masses) != len(shape.momenta):
        raise InputError(f"{name} has {len(shape.momenta)} lines, but {label[:40]} gives {len(masses)} masses")
    topology = topology_of(shape, tuple(masses[line] for line in leading_symmetry(shape, masses).order))
    if topology.label != label:
        raise InputError(f"{label} is not a label; the topology with these masses is {topology.label}")
    return topology


def stored_integral(label: str) -> Integral:
    """As `integral_by_label`, but factors may follow the indices."""
    head, bracket, rest = label.partition("[")
    integral, found = integral_by_label(head), _FACTOR.findall(bracket + rest)
    factors = tuple((tuple(map(int, row.split(","))), int(power)) for row, power in found)
    integral = integral._replace(factors=factors)
    if bracket and (integral.label != label or any(len(row) != integral.topology.size + 1 for row, _ in factors)):
        raise InputError(f"{label[:80]} is not the label of an integral")
    return integral


def integral_by_label(label: str) -> Integral:
    parts = _INTEGRAL.fullmatch(label)
    if parts is None:
        raise InputError(f"{label[:80]} is not the label of an integral")
    topology = topology_by_label(parts[1])
    indices, lines = tuple(map(int, parts[2].split(","))), len(topology.lines)
    if len(indices) not in (lines, topology.size):
        with_numerators = f", or {topology.size} with numerators" if topology.size > lines else ""
        raise InputError(f"{topology.label} takes {lines} indices{with_numerators}, not {len(indices)}")
    if max(indices[lines:], default=0) > 0:
        raise InputError(f"in {label[:80]}, no index after the first {lines} may be positive: those are numerators")
    return Integral(topology, indices + (0,) * (topology.size - len(indices)))
