"""What the shape of an expression shows about its names, before anything is evaluated."""

from collections.abc import Hashable, Iterable, Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from reductions.notation.meaning.setting import EPSILON_NAMES, MOMENTUM_LIKE
from reductions.notation.syntax.building import INTEGRAL_MARK
from reductions.notation.syntax.tree import Call, Dot, Factor, Fault, Name, Node, Number, Sum, children
from reductions.notation.vocabulary import feyncalc, vakint
from reductions.notation.vocabulary.functions import SCALAR_PRODUCTS, needs_sign, spelled_out
from reductions.notation.vocabulary.index_lists import index_list

Clues = frozenset[Hashable]
"""Strings, which are the names that occur, and the tuples below."""


class Vectors(NamedTuple):
    """Names that are momenta if `certain`, and otherwise if one of them is."""

    names: frozenset[str]
    certain: bool


class Summand(NamedTuple):
    """A term of a denominator: a name to the power 1 or 2, or with an empty name a number."""

    name: str
    power: int
    sign: int


class Denominator(NamedTuple):
    """A sum that is divided by and may be a line. `summands` leaves out the terms that are plainly momenta."""

    has_momentum: bool
    summands: frozenset[Summand]


class LoopMomenta(NamedTuple):
    """Those of one of vakint's topologies."""

    names: frozenset[str]


class Mark(Enum):
    FEYNCALC = auto()
    MATAD_TWO_LOOPS = auto()
    MATAD_THREE_LOOPS = auto()
    NEEDS_SIGN = auto()
    PINCHED = auto()
    VAKINT_MOMENTUM = auto()


_DIMENSION_NAMES = EPSILON_NAMES | {"d", "D"}
_MARK_OF_HEAD = dict.fromkeys(feyncalc.SPELLINGS, Mark.FEYNCALC) | {
    "tad2l": Mark.MATAD_TWO_LOOPS,
    "tad3l": Mark.MATAD_THREE_LOOPS,
    "k": Mark.VAKINT_MOMENTUM,
}


def clues_of(tree: Sum) -> Clues:
    terms = tree.terms
    factors = terms[0] if len(terms) == 1 else {factor for term in terms for factor in term}
    return frozenset().union(*[factor.clues or _remember(factor) for factor in factors])


def _remember(factor: Factor) -> Clues:
    if factor.clues is None:
        try:
            factor.clues = _shared(frozenset(_clues(factor.base, factor.power < 0, factor.power % 2 == 0)))
        except Fault as fault:
            raise fault.within(factor) from None
    return factor.clues


@lru_cache(maxsize=4096)
def _shared(clues: Clues) -> Clues:
    return clues


def _clues(node: Node, below: bool, squared: bool = False) -> Iterator[Hashable]:
    if isinstance(node, Name):
        if node is not INTEGRAL_MARK:
            yield node.name
    elif isinstance(node, Sum):
        yield from _sum_clues(node, below, squared)
    elif _is_scalar_product(node):
        names = frozenset(_names(node))
        yield from (*names, *_certain(names))
        if node.text and "k(" in node.text:
            yield Mark.VAKINT_MOMENTUM
    elif isinstance(node, Call):
        yield from _call_clues(node, below)


def _call_clues(call: Call, below: bool) -> Iterator[Hashable]:
    if meaning := spelled_out(call):
        clues = list(_clues(meaning, below))
        if call.head == "topo":
            groups = [clue.names for clue in clues if isinstance(clue, Vectors) and clue.certain]
            yield LoopMomenta(frozenset().union(*groups))
            clues += [Mark.PINCHED] * vakint.is_pinched(call)
        yield from clues
        if needs_sign(call) or call.head in _MARK_OF_HEAD:
            yield _MARK_OF_HEAD.get(call.head, Mark.NEEDS_SIGN)
    elif vakint.is_tensor(call):
        if call.head != "g":
            name = vakint.momentum_name(call)
            yield from (name, Vectors(frozenset([name]), True), Mark.VAKINT_MOMENTUM)
    elif found := index_list(call):
        yield found[0]
    else:
        raise unknown(call)


def unknown(call: Call) -> Fault:
    if not call.head:
        return Fault("a list cannot stand here", call)
    return Fault(f"the function {call.head} is unknown; for a product, put * before the bracket", call)


def _sum_clues(node: Sum, below: bool, squared: bool) -> Iterator[Hashable]:
    if squared and (names := added_names(node)):
        yield from _certain(names) if all(map(MOMENTUM_LIKE.fullmatch, names)) else [Vectors(names, False)]
    if not below:
        yield from clues_of(node)
    elif len(node.terms) > 1:
        yield from clues_of(node)
        yield from _line_clues(node)
    else:
        for factor in node.terms[0]:
            yield from _clues(factor.base, factor.power > 0, factor.power % 2 == 0)


def _certain(names: frozenset[str]) -> list[Vectors]:
    """One by one, so that the lines of a batch have few distinct sets of clues."""
    return [Vectors(frozenset([name]), True) for name in names]


def _line_clues(node: Sum) -> list[Hashable]:
    summands, momenta, has_momentum = set[Summand](), list[Hashable](), False
    for sign, powers in _flat_terms(node):
        names = [base.name for base, power in powers if isinstance(base, Name) and power > 0]
        degree = sum(power for _, power in powers)
        if not powers:
            summands.add(Summand("", 0, sign))
        elif len(names) == len(powers) and len(set(names)) == 1 and degree <= 2:
            summands.add(Summand(names[0], degree, sign))
        elif len(powers) == 1 == degree and _is_scalar_product(powers[0][0]):
            has_momentum = True
        elif degree == 2 and all(power > 0 and added_names(base) for base, power in powers):
            vectors = frozenset(name for base, _ in powers for name in _names(base))
            if vectors & _DIMENSION_NAMES:
                return []
            momenta += _certain(vectors)
        else:
            return []
    return [*momenta, Denominator(has_momentum or bool(momenta), frozenset(summands))]


def _flat_terms(node: Sum) -> Iterator[tuple[int, list[tuple[Node, int]]]]:
    """The sign and the factors other than numbers of each term that is not zero, without needless brackets."""
    for term in node.terms:
        sign, powers = _flat(term, 1)
        if len(powers) == 1 and powers[0][1] == 1 and isinstance(powers[0][0], Sum):
            yield from ((sign * inner, factors) for inner, factors in _flat_terms(powers[0][0]) if sign)
        elif sign:
            yield sign, powers


def _flat(term: Iterable[Factor], outer: int) -> tuple[int, list[tuple[Node, int]]]:
    sign, powers = 1, list[tuple[Node, int]]()
    for factor in term:
        base, power = factor.base, factor.power * outer
        if isinstance(base, Call):
            base = spelled_out(base) or base
        if factor.negated and outer % 2:
            sign = -sign
        if isinstance(base, Number):
            sign *= 0 if not base.value else -1 if base.value < 0 and power % 2 else 1
        elif isinstance(base, Sum) and len(base.terms) == 1:
            inner, factors = _flat(base.terms[0], power)
            sign *= inner
            powers += factors
        else:
            powers.append((base, power))
    return sign, powers


def added_names(node: Node) -> frozenset[str]:
    """The names, if the node is a sum of multiples of names."""
    if not isinstance(node, Sum):
        return frozenset([node.name] if isinstance(node, Name) else [])
    names = set()
    for _, powers in _flat_terms(node):
        if len(powers) != 1 or powers[0][1] != 1 or not isinstance(powers[0][0], Name):
            return frozenset()
        names.add(powers[0][0].name)
    return frozenset(names)


def _is_scalar_product(node: Node) -> bool:
    return isinstance(node, Dot) or (isinstance(node, Call) and node.head in SCALAR_PRODUCTS)


def _names(node: Node | Factor) -> Iterator[str]:
    if isinstance(node, Name):
        yield node.name
    elif isinstance(node, Call) and (meaning := spelled_out(node)):
        yield from _names(meaning)
    else:
        for child in children(node):
            yield from _names(child)
