"""Tree to value, in one setting. Each distinct factor is evaluated once."""

from fractions import Fraction
from typing import NamedTuple

from reductions.algebra.momenta import scalar_products
from reductions.algebra.rational import ONE, D, RationalFunction
from reductions.notation import limits
from reductions.notation.family import Family
from reductions.notation.meaning.atoms import INTEGRAL, MASS, Atoms, constant, momentum_atom
from reductions.notation.meaning.clues import unknown
from reductions.notation.meaning.setting import IMAGINARY_UNITS, Setting
from reductions.notation.meaning.tensors import Tensor, contracted
from reductions.notation.meaning.values import Arithmetic, Key, Pair, Value, check_power, merged
from reductions.notation.syntax.building import INTEGRAL_MARK
from reductions.notation.syntax.parser import parse
from reductions.notation.syntax.tree import (
    Argument,
    Call,
    Dot,
    Factor,
    Fault,
    Name,
    Node,
    Number,
    Sum,
    counted,
    excerpt,
)
from reductions.notation.vocabulary import vakint
from reductions.notation.vocabulary.functions import SCALAR_PRODUCTS, needs_sign, propagator, spelled_out
from reductions.notation.vocabulary.index_lists import ListKind, index_list

_REMEMBERED_FACTORS = 50_000


class _Vector(NamedTuple):
    components: list[Fraction]
    imaginary: bool


class Evaluator(Arithmetic):
    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self.setting = setting
        convention = setting.convention
        self.loops = len(convention.momenta)
        self.atoms = Atoms(convention.mass is not None)
        self.definitions = dict(setting.definitions)
        self.single_terms: dict[Factor, tuple[Key, RationalFunction]] = {}
        self.named: dict[str, Value] = {convention.dimension: {(): D}, INTEGRAL_MARK.name: {((INTEGRAL, 1),): ONE}}
        self.family_atoms = {kind: (family, self.atoms_of(family)) for kind, family in setting.families}
        self.has_tensors = False
        for name, momentum in setting.vectors.items():
            self.named[name] = {((momentum_atom(loop), 1),): constant(c) for loop, c in enumerate(momentum) if c}
        if convention.mass is not None:
            self.named[convention.mass] = {((MASS, 1 + convention.mass_squared),): ONE}
        if convention.epsilon is not None:
            self.named[convention.epsilon] = {(): (convention.epsilon_about - D) / 2}

    def scalar(self, tree: Sum, length: int) -> Value:
        """The value of a whole text of that length."""
        self.budget = limits.MAX_EXPANSION + length
        value = self.sum(tree)
        return contracted(value, self.atoms, self, self.loops) if self.has_tensors else value

    def sum(self, node: Sum) -> Value:
        if len(node.terms) == 1:
            return self.term(node.terms[0])
        total: Value = {}
        for term in node.terms:
            try:
                self.add(total, self.term(term).items())
            except Fault as fault:
                raise fault.within(term[0]) from None
        return total

    def term(self, factors: tuple[Factor, ...]) -> Value:
        known, coefficient = self.single_terms, ONE
        pairs: list[Pair] = []
        others: list[tuple[Factor, Value]] = []
        for factor in factors:
            single = known.get(factor)
            if single is None:
                value = self.factor(factor)
                if len(value) != 1 or _has_momentum(value):
                    others.append((factor, value))
                    continue
                if len(known) >= _REMEMBERED_FACTORS:
                    known.clear()
                single = known[factor] = next(iter(value.items()))
            pairs += single[0]
            if single[1] is not ONE:
                coefficient = self.times(coefficient, single[1])
        total = {merged(pairs): coefficient}
        return self.with_sums(total, others) if others else total

    def with_sums(self, total: Value, factors: list[tuple[Factor, Value]]) -> Value:
        """Two momenta in a product are a scalar product, as in FIRE."""
        momenta = [(factor, value) for factor, value in factors if _has_momentum(value)]
        if len(momenta) > 2:
            raise Fault("it is not clear which of these momenta are multiplied; write k1.k2", momenta[2][0])
        if len(momenta) == 2:
            factors = [(factor, value) for factor, value in factors if not _has_momentum(value)]
            factors.append((momenta[0][0], self.scalar_product(momenta[0][1], momenta[1][1])))
        for factor, value in factors:
            try:
                total = self.product(total, value)
            except Fault as fault:
                raise fault.within(factor) from None
        return total

    def factor(self, factor: Factor) -> Value:
        try:
            value, power = self.node(factor.base), factor.power
            if power != 1 and _has_momentum(value):
                if power % 2:
                    raise Fault(f"{_shown(factor.base)} is a momentum; it must be squared or in a scalar product")
                value, power = self.scalar_product(value, value), power // 2
            if power < 0 and len(value) > 1:
                raise Fault(
                    f"cannot divide by {_shown(factor.base)}: a denominator is a line such as k^2+m^2, "
                    "a function of the dimension or a single symbol"
                )
            value = self.power(value, power)
        except Fault as fault:
            raise fault.within(factor) from None
        return {key: -coefficient for key, coefficient in value.items()} if factor.negated else value

    def node(self, node: Node | Argument) -> Value:
        if isinstance(node, int | Number):
            number = node if isinstance(node, int) else node.value
            return {(): constant(number)} if number else {}
        if isinstance(node, Name):
            return self.name(node.name)
        if isinstance(node, Sum):
            return self.atoms.collapsed(self.sum(node))
        if isinstance(node, Dot):
            return self.scalar_product(self.momentum(node.left), self.momentum(node.right))
        if isinstance(node, Call):
            return self.call(node)
        raise Fault(f"unexpected {excerpt(node.text)}", node)

    def name(self, name: str) -> Value:
        if name in self.definitions and name not in self.named:
            self.named[name] = self.node(parse(self.definitions[name]))
        return self.named.get(name) or self.atoms.symbol(name)

    def call(self, call: Call) -> Value:
        if meaning := spelled_out(call):
            return self.node(propagator(call, self.setting.signs) if needs_sign(call) else meaning)
        if call.head in SCALAR_PRODUCTS:
            momenta = [self.momentum(argument) for argument in counted(call, 1, 2)]
            return self.scalar_product(momenta[0], momenta[-1])
        if vakint.is_tensor(call):
            return self.tensor(call)
        found = index_list(call)
        if found is None or found[0] not in self.family_atoms:
            raise unknown(call)
        return self.indexed(*found)

    def indexed(self, kind: ListKind, indices: tuple[int, ...]) -> Value:
        family, entries = self.family_atoms[kind]
        if len(indices) != len(entries):
            _check_count(kind, family, len(indices))
        check_power(max(max(indices), -min(indices)))
        pairs, coefficient, negated = [(INTEGRAL, 1)], ONE, False
        for (atom, negative, size), index in zip(entries, indices, strict=False):
            if index:
                pairs.append((atom, -index))
                if negative and index & 1:
                    negated = not negated
                if size is not ONE:
                    coefficient = self.times(coefficient, self.power({(): size}, -index)[()])
        return {merged(pairs): -coefficient if negated else coefficient}

    def atoms_of(self, family: Family) -> list[tuple[int, bool, RationalFunction]]:
        """Each entry is an atom times a number, which is given as its sign and its size."""
        metric = family.convention.metric
        return [
            (self.atoms.number((*form[:-1], metric * form[-1])), metric * factor < 0, constant(abs(factor)))
            for _, form, factor, _ in family.lines
        ]

    def tensor(self, call: Call) -> Value:
        first, second = map(vakint.index_name, call.arguments)
        self.has_tensors = True
        if call.head == "g":
            return self.atoms.symbol(Tensor(first, second))
        if self.setting.notation != "vakint":
            raise Fault("a momentum with a Lorentz index belongs to vakint's notation, with topo(...)", call)
        return self.atoms.symbol(Tensor(self.setting.convention.momenta.index(vakint.momentum_name(call)), second))

    def momentum(self, node: Node | Argument) -> Value:
        value = self.node(node)
        if value and not _has_momentum(value):
            raise Fault(f"{_shown(node)} is not a loop momentum", None if isinstance(node, int) else node)
        return value

    def scalar_product(self, first: Value, second: Value) -> Value:
        (left, imaginary), (right, also_imaginary) = self.vector(first), self.vector(second)
        if imaginary != also_imaginary:
            raise Fault("this scalar product is imaginary")
        entries = [
            left[i] * right[j] + left[j] * right[i] if i != j else left[i] * right[i]
            for i, j in scalar_products(self.loops)
        ]
        self.spend(max(abs(entry.numerator) + entry.denominator for entry in entries).bit_length() // 32)
        return self.atoms.form([*([-entry for entry in entries] if imaginary else entries), 0])

    def vector(self, value: Value) -> _Vector:
        components, imaginary = [Fraction(0)] * self.loops, set()
        for key, coefficient in value.items():
            if not key or key[0][0] >= 0:
                raise Fault("a momentum is added to something that is not a momentum")
            unit = len(key) == 2 and key[1][1] == 1 and self.atoms.meanings[key[1][0]] in IMAGINARY_UNITS
            imaginary.add(unit)
            if len(key) > 1 + unit or len(imaginary) > 1 or not coefficient.is_constant:
                raise Fault("a momentum can only be multiplied by a number")
            components[momentum_atom(key[0][0])] = coefficient.at(0)
        return _Vector(components, True in imaginary)


def _check_count(kind: ListKind, family: Family, count: int) -> None:
    """A label may leave out its numerators."""
    full = len(family.lines)
    least = sum(entry.line is not None for entry in family.lines) if family.origin == "bubbles" else full
    if count != least:
        wanted = f"{least} indices, or {full} with numerators" if least < full else f"{full} indices"
        raise Fault(f"{kind.name or family.name or 'the family'} takes {wanted}, not {count}")


def _has_momentum(value: Value) -> bool:
    return any(key and key[0][0] < 0 for key in value)


def _shown(node: Node | int) -> str:
    return str(node) if isinstance(node, int) else excerpt(node.text) or "what is given here"
