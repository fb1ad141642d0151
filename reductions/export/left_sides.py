"""An input as the user wrote it, in another language. It is printed from its tree, so no text becomes code."""

from collections.abc import Hashable

from flint import fmpz

from reductions.algebra.amplitude import Amplitude, TensorTerm
from reductions.algebra.integrand import Integrand
from reductions.algebra.printing import join_terms
from reductions.export.document import Document
from reductions.export.factors import carried_texts, tree_of
from reductions.export.names import Role
from reductions.notation.convention import Convention
from reductions.notation.masses import mass_names
from reductions.notation.reading import Reading
from reductions.notation.syntax.parser import parse
from reductions.notation.syntax.tree import (
    POWER,
    Argument,
    Call,
    Dot,
    Factor,
    Name,
    Node,
    Number,
    Quoted,
    Sum,
    bare,
    descendants,
)
from reductions.notation.vocabulary.names import IMAGINARY_UNITS
from reductions.notation.writing import integrand_text

MAX_LENGTH = 3000
_MOST_KNOWN = 20_000

COEFFICIENT_FUNCTIONS = ("rat", "num", "den")

_OWN_VARIABLES = {
    "fmft": {f"p{n}": Role.MOMENTUM for n in range(1, 11)} | {f"d{n}": Role.INTEGRAL for n in range(1, 11)},
    "matad": {f"p{n}": Role.MOMENTUM for n in range(1, 7)} | {f"s{n}m": Role.INTEGRAL for n in range(1, 7)},
}


def needs_a_name(reading: Reading) -> bool:
    """Whether the input cannot be a pattern. One without any line, such as k^2 or 1, would match everywhere."""
    if reading.name is not None or reading.is_abridged or len(reading.source) > MAX_LENGTH:
        return True
    monomials = (term.monomial if isinstance(term, TensorTerm) else term for term, _ in reading.integrand.terms)
    return not reading.indexed and not any(monomial.lines for monomial in monomials)


def result_name(document: Document, reading: Reading, position: int) -> str:
    return document.names(reading.name or f"result{reading.line or position}", Role.RESULT, position)


def own_variant(document: Document, reading: Reading) -> Hashable:
    """The variant of the name of an index list. A label means different things in different conventions."""
    return 0 if reading.family else document.masters.variant(reading.convention)


class Translator:
    """Writes inputs as left sides. A language fills in the methods at the end.

    `variables` collects the spelling of everything that depends on a loop momentum, in any input so far.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        self.variables: dict[str, None] = {}
        self.coefficient_functions: set[str] = set()
        self.roles: dict[str, Role] = {}
        self._convention: Convention
        self._carried: set[str] = set()
        self._setting: Hashable = None
        self._known: dict[Factor, tuple[str, int]] = {}

    def translate(self, reading: Reading, as_integrand: bool = False) -> str:
        setting = reading.notation, reading.convention, reading.symbols
        if self.document.factors:
            self.document.factors.prepare(reading)
        if isinstance(reading.integrand, Amplitude):
            self._setting = None  # Its names have more roles than the setting tells.
        if setting != self._setting or len(self._known) > _MOST_KNOWN:
            self._setting = setting
            self._known.clear()
            self._assign_roles(reading)
        if as_integrand and isinstance(reading.integrand, Integrand):
            return self.sum(parse(integrand_text(reading.integrand, reading.convention)))
        return self.sum(parse(reading.source))

    def _assign_roles(self, reading: Reading) -> None:
        convention = reading.convention
        self.roles = _OWN_VARIABLES.get(reading.notation, {}) | dict.fromkeys(convention.momenta, Role.MOMENTUM)
        for name in self.roles:
            self.name(name)
        self.roles |= dict.fromkeys([*reading.symbols, *IMAGINARY_UNITS, convention.mass or ""], Role.SYMBOL)
        self.roles |= dict.fromkeys(mass_names(convention), Role.SYMBOL)
        self.roles |= {convention.dimension: Role.DIMENSION, convention.epsilon or "": Role.EPSILON}
        self._convention = convention
        trees = [tree_of(text) for text in carried_texts(reading)]
        bases = [bare(factor.base) for tree in trees for term in tree.terms for factor in term]
        self._carried = {POWER, *(base.head for base in bases if isinstance(base, Call))}

    def _is_carried(self, node: Node) -> bool:
        """Whether the node is a factor in front of the integral, which a rule must not take for a part of it."""
        if not isinstance(node, Call) or node.head not in self._carried:
            return False
        return not any(self.is_momentum(inner) for inner in descendants(node) if isinstance(inner, Name))

    def carried(self, node: Node) -> str:
        assert self.document.factors
        return self.document.factors.enclosed(node)

    def is_momentum(self, node: Node) -> bool:
        return isinstance(node, Name) and self.roles.get(node.name) is Role.MOMENTUM

    def name(self, name: str) -> str:
        role = self.roles.get(name, Role.INTEGRAL)
        names = self.document.names
        spelling = names.epsilon(self._convention) if role is Role.EPSILON else names(name, role)
        if role in (Role.MOMENTUM, Role.INTEGRAL):
            self.variables[spelling] = None
        return spelling

    def head(self, name: str) -> str:
        if name in COEFFICIENT_FUNCTIONS:
            self.coefficient_functions.add(name)
            return name
        spelling = self.document.names(name, Role.FUNCTION)
        self.variables[spelling] = None
        return spelling

    def sum(self, node: Argument) -> str:
        return str(node) if isinstance(node, int) else join_terms(map(self.term, node.terms))

    def term(self, factors: tuple[Factor, ...]) -> str:
        return self.sign(factors) + self.product([self._known.get(factor) or self._learn(factor) for factor in factors])

    def _learn(self, factor: Factor) -> tuple[str, int]:
        """Write a factor and keep it. A list repeats the same few, and the parser gives one object for each."""
        self._known[factor] = self.raised(factor)
        return self._known[factor]

    @staticmethod
    def sign(factors: tuple[Factor, ...]) -> str:
        return "-" * (sum(factor.negated for factor in factors) % 2)

    def raised(self, factor: Factor) -> tuple[str, int]:
        return self.atom(factor.base), factor.power

    def product(self, powers: list[tuple[str, int]]) -> str:
        parts = (("/" if n < 0 else "*") + (base if abs(n) == 1 else f"{base}^{abs(n)}") for base, n in powers)
        text = "".join(parts)
        return text[1:] if text[0] == "*" else f"1{text}"

    def atom(self, node: Node) -> str:
        """Text that can take a power."""
        if isinstance(node, Number):
            return str(fmpz(node.value)) if node.value >= 0 else f"({fmpz(node.value)!s})"
        if isinstance(node, Name):
            return self.name(node.name)
        if isinstance(node, Sum):
            inner = bare(node)
            return self.dot(inner) if isinstance(inner, Dot) else f"({self.sum(node)})"
        if isinstance(node, Dot):
            return self.dot(node)
        if self._is_carried(node):
            return self.carried(node)
        return self.call(node) if isinstance(node, Call) else self.quoted(node)

    def dot(self, node: Dot) -> str:
        raise NotImplementedError

    def call(self, node: Call) -> str:
        raise NotImplementedError

    def quoted(self, node: Quoted) -> str:
        raise NotImplementedError
