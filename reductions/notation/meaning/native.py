"""Tells the momenta, the mass and the dimension of an integrand apart, whatever they are called."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

from reductions.notation import limits
from reductions.notation.convention import Convention
from reductions.notation.meaning.clues import Clues, Denominator, Summand, Vectors
from reductions.notation.meaning.setting import EPSILON_NAMES, IMAGINARY_UNITS, MOMENTUM_LIKE
from reductions.notation.reading import ReadOptions
from reductions.notation.syntax.tree import Fault

SIGN_IS_NEEDED = "a line given as momentum and mass may be k2+m2, k2-m2 or m2-k2; say which with the sign option"

_NATIVE = Convention(())
_MASS_LIKE = re.compile(r"[mMμ].*")


def names_in(clues: Clues) -> set[str]:
    return {clue for clue in clues if isinstance(clue, str)}


def in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Alphabetical, with k2 before k10."""
    return tuple(sorted(names, key=lambda name: (name.rstrip("0123456789"), len(name), name)))


def listed(names: Collection[str]) -> str:
    return ", ".join(in_order(names)[:10]) + ", ..." * (len(names) > 10)


def with_dimension(convention: Convention, names: set[str], options: ReadOptions, aliases: str = "dD") -> Convention:
    names = names - {*convention.momenta, convention.mass}
    dimensions = [name for name in aliases if name in names]
    if options.dimension is None and len(dimensions) > 1:
        cause = f"both {dimensions[0]} and {dimensions[1]} occur; say with the dimension option which is the dimension"
        raise Fault(cause, dimensions[1])
    dimension = options.dimension or (dimensions[0] if dimensions else convention.dimension)
    if dimension != "d" and "d" in names:
        raise Fault(f"the dimension is {dimension}, but d is reserved for it too; rename this symbol", "d")
    if dimension in (*convention.momenta, convention.mass):
        raise Fault(f"{dimension} is the dimension; it cannot be a momentum or a mass", dimension)
    epsilons = sorted(names & EPSILON_NAMES - {dimension})
    if len(epsilons) > 1:
        raise Fault(f"both {epsilons[0]} and {epsilons[1]} occur; use one name for epsilon", epsilons[1])
    epsilon = epsilons[0] if epsilons else None
    return replace(convention, dimension=dimension, epsilon=epsilon, epsilon_about=options.epsilon_about)


def check_loops(momenta: Collection[str]) -> None:
    if not momenta:
        raise Fault("there is no loop momentum here; an integrand looks like 1/(k^2+m^2)^2")
    if len(momenta) > limits.MAX_LOOPS:
        cause = f"there are {len(momenta)} loop momenta ({listed(momenta)}); the limit is {limits.MAX_LOOPS} loops"
        raise Fault(cause, in_order(momenta)[limits.MAX_LOOPS])


def check_external(momenta: set[str], loop_momenta: tuple[str, ...]) -> None:
    if external := in_order(momenta - {*loop_momenta, *IMAGINARY_UNITS}):
        cause = f"{external[0]} is an external momentum; a vacuum integral has only its loop momenta"
        raise Fault(f"{cause} ({listed(loop_momenta)})", external[0])


def convention_of(clues: Clues, options: ReadOptions, default: Convention = _NATIVE) -> Convention:
    """`default` has the notation's metric and dimension, for input that does not show its own."""
    names = names_in(clues)
    reserved = {"d", options.dimension or "d", *EPSILON_NAMES} - {options.mass, *options.momenta}
    if not any(isinstance(clue, Denominator) and _mass_beside_momentum("D", clue) for clue in clues):
        reserved.add("D")
    lines = [
        clue
        for clue in clues
        if isinstance(clue, Denominator) and not any(summand.name in reserved for summand in clue.summands)
    ]
    groups = [clue for clue in clues if isinstance(clue, Vectors)]
    momenta = _momenta(names - reserved, groups, lines, options) - IMAGINARY_UNITS
    if options.momenta:
        check_external(momenta, options.momenta)
    check_loops(momenta)
    masses = {
        summand
        for line in lines
        if line.has_momentum or any(summand.name in momenta for summand in line.summands)
        for summand in line.summands
        if summand.name not in momenta
    }
    mass, squared = _mass(masses, options.mass or next(name for name in "mMμ" + "abc" if name not in momenta))
    written = {summand.sign for summand in masses}
    line_sign = written.pop() if len(written) == 1 else 0
    loop_momenta = options.momenta or in_order(momenta)
    convention = Convention(loop_momenta, mass, squared, default.dimension, default.metric, line_sign)
    return with_dimension(convention, names, options)


def _mass_beside_momentum(name: str, line: Denominator) -> bool:
    names = [summand.name for summand in line.summands]
    return name in names and (line.has_momentum or any(MOMENTUM_LIKE.fullmatch(other) for other in names))


def _momenta(names: set[str], groups: list[Vectors], lines: list[Denominator], options: ReadOptions) -> set[str]:
    momenta = {*options.momenta, *(name for group in groups if group.certain for name in group.names)}
    if not options.momenta:
        momenta |= {name for name in names if MOMENTUM_LIKE.fullmatch(name) and name != options.mass}
    masses = {options.mass} if options.mass else set()
    pairs, has_plain_momenta = set(), bool(momenta)
    for line in lines:
        squares = frozenset(summand.name for summand in line.summands if summand.power == 2)
        if line.has_momentum:
            masses |= squares - momenta
        elif len(squares) == 2:
            pairs.add(squares)
        elif len(squares) == 1 and any(summand.power == 1 for summand in line.summands):
            momenta |= squares
        elif len(squares) == 1 and len(line.summands) > 1:
            # Beside real lines, 1/(Nc^2-1) is a colour factor, to be refused.
            momenta |= {name for name in squares if not (has_plain_momenta and name[0].isupper())}
    for _ in range(2 * limits.MAX_LOOPS + 2):
        momenta = momenta.union(*[group.names for group in groups if group.names & momenta])
        masses = masses.union(*[pair for pair in pairs if pair & momenta]) - momenta
        momenta |= {name for pair in pairs if len(pair & masses) == 1 for name in pair - masses}
        if unsettled := [pair for pair in pairs if not pair & (momenta | masses)]:
            masses.add(_likely_mass(unsettled))
    # A massless line alone, as in 1/x2^2, shows nothing; its name does if its siblings are momenta.
    stems = {name.rstrip("0123456789") for name in momenta if name[-1].isdigit() and not options.momenta}
    return momenta | {name for name in names - masses if name[-1].isdigit() and name.rstrip("0123456789") in stems}


def _likely_mass(pairs: list[frozenset[str]]) -> str:
    counts = Counter(name for pair in pairs for name in pair)
    candidates = [name for name in counts if _MASS_LIKE.fullmatch(name)] or list(counts)
    ranked = sorted(candidates, key=lambda name: (-counts[name], name))
    if len(ranked) > 1 and counts[ranked[0]] == counts[ranked[1]]:
        for pair in pairs:
            if pair == set(ranked[:2]):
                cause = f"it is not clear whether {ranked[0]} or {ranked[1]} is the mass; say so with the mass option"
                raise Fault(cause, ranked[0])
    return ranked[0]


def _mass(summands: set[Summand], default: str) -> tuple[str | None, bool]:
    masses = sorted(
        {(summand.name, summand.power) for summand in summands}, key=lambda mass: (mass[0] != default, mass)
    )
    if len(masses) > 1:
        first, second = (f"{name}^2" if power == 2 else name or "a number" for name, power in masses[:2])
        cause = f"the lines have two different masses, {first} and {second}; each must have the same mass or none"
        raise Fault(cause, masses[1][0] or None)
    if not masses:
        return default, False
    return masses[0][0] or None, masses[0][1] == 1
