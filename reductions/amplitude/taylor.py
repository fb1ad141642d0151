"""Division by lines, as a series in the external momenta."""

from collections import defaultdict

from reductions.algebra.momenta import Line
from reductions.amplitude.ring import Element, Ring, total, vacuum_line

Series = list[Element]
"""The part of each degree, from 0 on."""


def expanded(ring: Ring, numerators: dict[tuple[int, ...], Element], depth: int, done: int = 0) -> Series:
    """The sum of the numerators, each over its powers of the moving lines. Horner's scheme shares the divisions."""
    if done == len(ring.moving):
        (numerator,) = numerators.values()
        return _series(ring, numerator, depth)
    by_power: dict[int, dict[tuple[int, ...], Element]] = defaultdict(dict)
    for powers, numerator in numerators.items():
        by_power[powers[done]][powers] = numerator
    series = [ring.zero] * (depth + 1)
    for power in range(max(by_power), -1, -1):
        if power in by_power:
            more = expanded(ring, by_power[power], depth, done + 1)
            series = [old + new for old, new in zip(series, more, strict=True)]
        if power:
            series = _divided(ring, series, ring.moving[done])
    return series


def _series(ring: Ring, element: Element, depth: int) -> Series:
    parts = dict(ring.by_power(element, 0))
    return [parts.get(degree, ring.zero) for degree in range(depth + 1)]


def _divided(ring: Ring, series: Series, line: Line) -> Series:
    factor, vacuum = vacuum_line(line, ring.loops)
    divisor = ring.family[vacuum.form] * factor
    _, *corrections = _series(ring, ring.form(line.form), 2)
    quotient: Series = []
    for part in series:
        known = (ring.times(earlier, step) for earlier, step in zip(reversed(quotient), corrections, strict=False))
        quotient.append(ring.checked(part - total(known, ring.zero)) / divisor)
    return quotient
