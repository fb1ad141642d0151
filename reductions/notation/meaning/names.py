"""Tells the momenta, the mass and the dimension of an integrand apart, whatever they are called."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from reductions.notation.convention import Convention
from reductions.notation.meaning.clues import (
    DIMENSION_CONTEXT,
    Clues,
    Denominator,
    Qualified,
    Slotted,
    Summand,
    Vectors,
    of_type,
)
from reductions.notation.meaning.setting import EPSILON_NAMES, IMAGINARY_UNITS, MOMENTUM_LIKE, stem
from reductions.notation.reading import ReadOptions
from reductions.notation.syntax.tree import Fault

SIGN_IS_NEEDED = "a line given as momentum and mass may be k2+m2, k2-m2 or m2-k2; say which with the sign option"


class Mass(NamedTuple):
    """Without a name it is a number. `line_sign` is 0 unless all lines write it with the same sign."""

    name: str | None
    squared: bool = False
    line_sign: int = 0


def with_dimension(convention: Convention, clues: Clues, options: ReadOptions, aliases: str = "dD") -> Convention:
    names = of_type(str, clues) - {*convention.momenta, convention.mass}
    of_momenta = {clue.name for clue in of_type(Qualified, clues) if clue.context == DIMENSION_CONTEXT}
    dimensions = [name for name in aliases if name in names]
    dimensions += sorted(of_momenta - {*aliases}) or ([] if dimensions else sorted(of_momenta))
    if options.dimension is None and len(dimensions) > 1:
        cause = f"both {dimensions[0]} and {dimensions[1]} occur; say with the dimension option which is the dimension"
        raise Fault(cause, dimensions[1])
    dimension = options.dimension or (dimensions[0] if dimensions else convention.dimension)
    if dimension != "d" and "d" in names:
        raise Fault(f"the dimension is {dimension}, but d is reserved for it too; rename this symbol", "d")
    if dimension in (*convention.momenta, convention.mass):
        raise _named_like_dimension("the mass" if dimension == convention.mass else "a momentum", dimension)
    epsilons = sorted(names & EPSILON_NAMES - {dimension})
    if len(epsilons) > 1:
        raise Fault(f"both {epsilons[0]} and {epsilons[1]} occur; use one name for epsilon", epsilons[1])
    epsilon = epsilons[0] if epsilons else None
    return replace(convention, dimension=dimension, epsilon=epsilon, epsilon_about=options.epsilon_about)


def _named_like_dimension(what: str, name: str) -> Fault:
    return Fault(
        f"{what} is named {name}, like {'epsilon' if name in EPSILON_NAMES else 'the dimension'}; rename it", name
    )


def plain_momenta(clues: Clues, options: ReadOptions) -> set[str]:
    """Those that are declared, stand in a scalar product, or are named like momenta."""
    names, slotted, declared = of_type(str, clues), of_type(Slotted, clues), options.declared
    momenta = {*options.external, *declared.vectors} & (names | {clue.name for clue in slotted})
    momenta |= {*options.momenta, *(name for group in of_type(Vectors, clues) if group.certain for name in group.names)}
    looks = {clue.name for clue in slotted if clue.by_look} | (set() if options.momenta else names)
    looks = set(filter(MOMENTUM_LIKE.fullmatch, looks)) - {options.mass} - declared.indices - declared.commuting
    # Some declare their momenta as symbols, to be able to square them.
    return ((momenta | (looks - declared.symbols)) or looks) - IMAGINARY_UNITS


def momenta_and_mass(clues: Clues, options: ReadOptions) -> tuple[set[str], Mass | None]:
    """All momenta, external ones too, and the mass if a line has one."""
    momenta = plain_momenta(clues, options)
    reserved = {"d", options.dimension or "d", *EPSILON_NAMES} - {options.mass, *options.momenta}
    lines = of_type(Denominator, clues)
    if not any(_momenta_of(line, momenta) and "D" in _names_of(line) for line in lines):
        reserved.add("D")
    for line in lines:
        if _momenta_of(line, momenta) and (taken := _names_of(line) & reserved):
            raise _named_like_dimension("the mass", min(taken))
    lines = {line for line in lines if reserved.isdisjoint(_names_of(line))}
    momenta = _with_likely_momenta(momenta, clues, lines, options) - reserved
    own = [line for line in lines if _is_line(line, momenta, options)]
    return momenta, _mass(
        {summand for line in own for summand in line.summands if summand.name not in momenta}, options
    )


def _names_of(line: Denominator) -> set[str]:
    return {summand.name for summand in line.summands}


def _momenta_of(line: Denominator, momenta: set[str]) -> bool:
    return line.has_product or not momenta.isdisjoint(line.momenta | _names_of(line))


def _is_line(line: Denominator, momenta: set[str], options: ReadOptions) -> bool:
    """One in external momenta alone is a coefficient, and may have any mass."""
    own = momenta & (line.momenta | _names_of(line))
    loops = own.intersection(options.momenta) if options.momenta else own.difference(options.external)
    return bool(loops) or (line.has_product and not own)


def _with_likely_momenta(momenta: set[str], clues: Clues, lines: set[Denominator], options: ReadOptions) -> set[str]:
    """Those with other names, such as x in 1/(x^2+m^2). A sum that is no line like the others is a coefficient."""
    groups, has_plain_momenta = of_type(Vectors, clues), bool(momenta)
    sure = {line for line in lines if _momenta_of(line, momenta)}
    masses = {name for line in sure for name in _names_of(line)} - momenta
    # Whoever writes every line with scalar products, as FORM and FeynCalc do, squares no other momentum.
    doubtful = set() if sure and all(line.has_product for line in sure) else lines - sure
    if masses:
        doubtful = {line for line in doubtful if line.momenta or masses & _names_of(line)}
    masses |= {options.mass} if options.mass else set()
    momenta, pairs = set(momenta), set()
    for line in doubtful:
        squares = frozenset(summand.name for summand in line.summands if summand.power == 2)
        if line.momenta:
            if not has_plain_momenta or masses & _names_of(line):
                momenta |= line.momenta
                masses |= _names_of(line) - momenta
        elif len(squares) == 2:
            pairs.add(squares)
        elif len(squares) == 1 and len(_names_of(line)) > 1:
            # Beside real lines, 1/(Nc^2-1) is a colour factor.
            is_colour = has_plain_momenta and "" in _names_of(line) and min(squares)[0].isupper()
            momenta |= set() if is_colour else squares - masses
    for _ in range(len(pairs) + len(groups) + 1):
        known = len(momenta) + len(masses)
        momenta = momenta.union(*[group.names for group in groups if group.names & momenta])
        masses = masses.union(*[pair for pair in pairs if pair & momenta]) - momenta
        momenta |= {name for pair in pairs if len(pair & masses) == 1 for name in pair - masses}
        if unsettled := [pair for pair in pairs if not pair & (momenta | masses)]:
            masses.add(_likely_mass(unsettled))
        if known == len(momenta) + len(masses) or len(momenta) > _FAR_TOO_MANY:
            break
    # A massless line alone, as in 1/x2^2, shows nothing; its name does if its siblings are momenta.
    stems = set() if options.momenta else set(map(stem, momenta))
    momenta |= {name for name in of_type(str, clues) - masses - options.declared.symbols if stem(name) in stems}
    return set(filter(str.isidentifier, momenta)) - IMAGINARY_UNITS


_FAR_TOO_MANY = 50


def _likely_mass(pairs: list[frozenset[str]]) -> str:
    counts = Counter(name for pair in pairs for name in pair)
    candidates = [name for name in counts if name[0] in "mMμ" or not name.isidentifier()] or list(counts)
    ranked = sorted(candidates, key=lambda name: (-counts[name], name))
    if len(ranked) > 1 and counts[ranked[0]] == counts[ranked[1]] and frozenset(ranked[:2]) in pairs:
        cause = f"it is not clear whether {ranked[0]} or {ranked[1]} is the mass; say so with the mass option"
        raise Fault(cause, ranked[0])
    return ranked[0]


def _mass(summands: set[Summand], options: ReadOptions) -> Mass | None:
    masses = sorted({summand[:2] for summand in summands}, key=lambda mass: (mass[0] != (options.mass or "m"), mass))
    if len(masses) > 1:
        first, second = (f"{name}^2" if power == 2 else name or "a number" for name, power in masses[:2])
        cause = f"the lines have two different masses, {first} and {second}; each must have the same mass or none"
        raise Fault(cause, masses[1][0] or None)
    signs = {summand.sign for summand in summands}
    return Mass(masses[0][0] or None, masses[0][1] == 1, signs.pop() if len(signs) == 1 else 0) if masses else None


def with_mass(default: Convention, momenta: tuple[str, ...], mass: Mass | None, options: ReadOptions) -> Convention:
    """`default` has the notation's metric and dimension, for input that does not show its own."""
    mass = mass or Mass(options.mass or next(name for name in ("m", "M", "μ", "mass") if name not in momenta))
    return replace(default, momenta=momenta, mass=mass.name, mass_squared=mass.squared, line_sign=mass.line_sign)
