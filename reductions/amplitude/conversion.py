"""From the terms of an amplitude to polynomials of a ring, and back to monomials."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache

from reductions.algebra.integrand import Monomial
from reductions.algebra.momenta import Line
from reductions.amplitude.ring import Element, Ring, total, vacuum_line
from reductions.amplitude.tasks import Task
from reductions.amplitude.terms import PairedTerm
from reductions.topology.routing import rank

_Power = tuple[tuple[bool, tuple[int, ...]], int]
"""A power of a pair of vectors (True), or of a form."""


def offsets_for(ring: Ring, tasks: list[Task]) -> dict[Line, int]:
    """No line reaches a higher power."""
    highest = Counter[Line]()
    for lines in {piece.monomial.lines for task in tasks for piece in task.pieces}:
        highest |= Counter(dict(lines))
    offsets = dict.fromkeys(ring.lines, 0)
    for line, power in highest.items():
        offsets[vacuum_line(line, ring.loops)[1]] += power
    for line in {vacuum_line(line, ring.loops)[1] for line in ring.moving}:
        offsets[line] += max(task.depth for task in tasks)
    return offsets


def numerators_of(
    ring: Ring, pieces: list[PairedTerm], offsets: dict[Line, int], depth: int
) -> dict[tuple[int, ...], Element]:
    """By the powers of the moving lines. The other lines are part of them."""
    beyond = ring.variables[0] ** (depth + 1)

    @cache
    def fixed(lines: tuple[tuple[Line, int], ...]) -> tuple[tuple[int, ...], Element]:
        element, powers = ring.one, dict(lines)
        for line, offset in offsets.items():
            element *= ring.family[line.form] ** offset
        for line, power in lines:
            if line not in ring.moving:
                factor, vacuum = vacuum_line(line, ring.loops)
                element /= (ring.family[vacuum.form] * factor) ** power
        return tuple(powers.get(line, 0) for line in ring.moving), element

    def summed(terms: list[tuple[list[_Power], Element]], done: int) -> Element:
        """Horner's scheme: terms that share their next factor are added first."""
        by_factor = defaultdict(list)
        for factors, element in terms:
            by_factor[factors[done] if done < len(factors) else None].append((factors, element))
        ended = [element for _, element in by_factor.pop(None, ())]
        products = (ring.times(summed(rest, done + 1), factor_of(key)) % beyond for key, rest in by_factor.items())
        return ring.checked(total(products, total(ended, ring.zero)))

    @cache
    def factor_of(key: _Power) -> Element:
        (is_pair, base), power = key
        factor, element = ring.product(*base) if is_pair else ring.form(base), ring.one
        for _ in range(power):
            element = ring.times(element, factor) % beyond
        return element

    listed: dict[tuple[int, ...], list[tuple[list[_Power], Element]]] = defaultdict(list)
    numbers: dict[int, Element] = {}
    for coefficient, monomial, pairs in pieces:
        powers, element = fixed(monomial.lines)
        if id(coefficient) not in numbers:
            numbers[id(coefficient)] = ring.of_dimension(coefficient.numerator) / coefficient.denominator.content()
        element = element * numbers[id(coefficient)]
        factors = [((True, pair), power) for pair, power in Counter(pairs).items()]
        listed[powers].append(([*factors, *(((False, form), power) for form, power in monomial.numerators)], element))
    return {powers: summed(terms, 0) for powers, terms in listed.items()}


def monomial_reader(ring: Ring, offsets: dict[Line, int]) -> Callable[[tuple[int, ...]], tuple[Monomial, int] | None]:
    """It gives the monomial and its weight for the powers of the family, or None if it plainly has no scale."""

    @cache
    def has_scale(lines: tuple[Line, ...]) -> bool:
        if not ring.loops:
            return True  # a term without an integral, such as a counterterm
        return any(line.massive for line in lines) and rank([line.momentum for line in lines]) == ring.loops

    raised = [offsets[line] for line in ring.lines] + [0] * (len(ring.forms) - len(ring.lines))

    @cache
    def monomial_of(powers: tuple[int, ...]) -> tuple[Monomial, int] | None:
        indices = [offset - power for offset, power in zip(raised, powers, strict=True)]
        lines = tuple([(line, index) for line, index in zip(ring.lines, indices, strict=False) if index > 0])
        if not has_scale(tuple([line for line, _ in lines])):
            return None
        numerators = sorted([(form, -index) for form, index in zip(ring.forms, indices, strict=True) if index < 0])
        return Monomial(lines, tuple(numerators)), sum(indices)

    return monomial_of
