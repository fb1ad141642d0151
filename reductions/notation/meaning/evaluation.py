"""Evaluates a tree to a sum of atoms, in one setting. Each distinct factor is evaluated once."""

from dataclasses import replace

from reductions.algebra.integrand import Monomial
from reductions.algebra.masses import Mass
from reductions.algebra.momenta import Line
from reductions.algebra.rational import ONE, D, RationalFunction
from reductions.notation import limits
from reductions.notation.family import Family, FamilyLine
from reductions.notation.meaning.atoms import (
    EXTRA,
    FOUR,
    INTEGRAL,
    MASS,
    ORDERED,
    Atoms,
    Complete,
    Divisor,
    constant,
    has_momentum,
    has_word,
    momentum_atom,
)
from reductions.notation.meaning.denominators import base_of
from reductions.notation.meaning.lists import ListReader
from reductions.notation.meaning.setting import Setting
from reductions.notation.meaning.several_masses import OtherMass, WrittenMasses
from reductions.notation.meaning.tensor_calls import TensorCalls, momentum, shown
from reductions.notation.meaning.tensors import Tensors
from reductions.notation.meaning.values import Arithmetic, AtomPower, AtomProduct, AtomSum, merged
from reductions.notation.syntax import building
from reductions.notation.syntax.parser import TERMS_BETWEEN_REPORTS, FractionDone, parse
from reductions.notation.syntax.printing import plain_text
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
    bare,
    counted,
    excerpt,
)
from reductions.notation.vocabulary import labels, vakint
from reductions.notation.vocabulary.form import needs_sign, propagator
from reductions.notation.vocabulary.functions import SCALAR_PRODUCTS, SCALARS, as_tensor, chain_operands, spelled_out
from reductions.notation.vocabulary.index_lists import ListKind, index_list, indices_of
from reductions.notation.vocabulary.names import DIMENSION_LESS_FOUR
from reductions.notation.vocabulary.shapes import is_component
from reductions.notation.vocabulary.tensors import Holds, Linear, Place, TensorKind
from reductions.notation.vocabulary.vacuum_functions import VacuumFunction, vacuum_function

_REMEMBERED_FACTORS = 50_000
_LONG_BRACKET = 20


class TreeEvaluator(Arithmetic):
    """Gives the values of trees in one setting. `named` has those of the names that are no free symbols."""

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self.setting = setting
        convention = setting.convention
        has_mass = convention.mass is not None and setting.unit == 1
        self.atoms = Atoms(len(convention.momenta), has_mass, setting.unit, setting.mass_names is None)
        self.masses = None if setting.mass_names is None else WrittenMasses(self.atoms)
        self.is_below = False
        """Whether a denominator is being evaluated."""
        self.definitions = dict(setting.definitions)
        self.vectors = setting.vectors
        self.single_terms: dict[Factor, tuple[AtomProduct, RationalFunction]] = {}
        self.named = _values_of_names(setting)
        self.named |= {name: self.atoms.symbol(name) for name in setting.mass_names or () if name not in self.named}
        ranges = {index: self.size(size) for index, size in setting.ranges}
        self.tensors = Tensors(self, self.atoms, len(convention.momenta), ranges)
        self.tensor_calls = TensorCalls(self.tensors, setting, self.node, self.named)
        self.families = {kind: self.with_own_masses(kind, family) for kind, family in setting.families}
        self.lists = {kind: ListReader(kind.name, family, self) for kind, family in self.families.items()}

    def with_own_masses(self, kind: ListKind, family: Family) -> Family:
        """The family, with its masses as this evaluator holds them."""
        if not (masses := self.masses):
            return family
        forms = [masses.adopted(each.form, family.convention) for each in family.lines]
        for number, text in enumerate(kind.masses):
            if kind.squared_masses or text not in ("0", "1"):
                self.allow(len(text))
                forms[number] = (*forms[number][:-1], self.mass_of(parse(text if kind.squared_masses else f"{text}^2")))
        lines = (
            FamilyLine(text, form, factor, line and Line(line.momentum, form[-1]))
            for (text, _, factor, line), form in zip(family.lines, forms, strict=True)
        )
        return replace(family, lines=tuple(lines))

    def mass_of(self, node: Node | Argument) -> Mass:
        """The squared mass that a function has as an argument."""
        value, the_mass = self.node(node), self.atoms.form([*[0] * len(self.atoms.products), 1])
        if not self.masses:
            if value and value != the_mass:
                raise OtherMass(f"a squared mass here must be {self.setting.convention.squared_mass_text} or 0")
            return bool(value)
        if (written := self.masses.of_value(value)) is None or (mass := self.masses.mass(written)) < 0:
            raise Fault("a squared mass is a sum of symbols with positive numbers; a negative one has no value yet")
        return mass

    def size(self, size: str) -> AtomSum:
        return self.node(int(size)) if size.isdecimal() else self.name(size)

    def allow(self, length: int) -> None:
        """Begin a text of that length."""
        self.budget = limits.MAX_EXPANSION + length + limits.MAX_TENSOR_EXPANSION * self.tensors.is_used

    def whole(self, tree: Sum, progress: FractionDone | None = None) -> AtomSum:
        """The value of a whole expression, with its indices contracted."""
        self.allow(len(tree.text))
        return self.tensors.contracted(self.sum(tree, progress))

    def sum(self, node: Sum, progress: FractionDone | None = None) -> AtomSum:
        if len(node.terms) == 1:
            return self.term(node.terms[0])
        total: AtomSum = {}
        for number, term in enumerate(node.terms, 1):
            try:
                value = self.term(term)
                if len(value) > 1 and total.keys().isdisjoint(value):
                    total.update(value)
                else:
                    self.add(total, value.items())
            except Fault as fault:
                raise fault.within(term[0]) from None
            if progress and not number % TERMS_BETWEEN_REPORTS:
                progress(number / len(node.terms))
        return total

    def term(self, factors: tuple[Factor, ...]) -> AtomSum:
        known, coefficient = self.single_terms, ONE
        pairs: list[AtomPower] = []
        others: list[tuple[Factor, AtomSum]] = []
        for factor in factors:
            single = known.get(factor)
            if single is None:
                value = self.factor(factor)
                if len(value) != 1 or has_momentum(value):
                    others.append((factor, value))
                    continue
                if len(known) >= _REMEMBERED_FACTORS:
                    known.clear()
                single = known[factor] = next(iter(value.items()))
            key, number = single
            if key and key[-1][0] >= ORDERED:
                others.append((factor, {key: number}))
                continue
            pairs += key
            if number is not ONE:
                coefficient = self.times(coefficient, number)
        total = {merged(pairs): coefficient}
        return self.with_sums(total, others) if others else total

    def with_sums(self, total: AtomSum, factors: list[tuple[Factor, AtomSum]]) -> AtomSum:
        """The product of a term and its other factors. Two momenta among them are a scalar product, as in FIRE."""
        momenta = [(factor, value) for factor, value in factors if has_momentum(value)]
        if len(momenta) > 2:
            raise Fault("it is not clear which of these momenta are multiplied; write k1.k2", momenta[2][0])
        if len(momenta) == 2:
            factors = [(factor, value) for factor, value in factors if not has_momentum(value)]
            factors.append((momenta[0][0], self.tensors.scalar_product(momenta[0][1], momenta[1][1])))
        for factor, value in factors:
            try:
                total = self.product(total, value)
            except Fault as fault:
                raise fault.within(factor) from None
        return total

    def product(self, left: AtomSum, right: AtomSum) -> AtomSum:
        if len(left) != 1 or len(right) < _LONG_BRACKET or has_word(left):
            return super().product(left, right)
        # One term in front of a long bracket, as FORM prints it. No two products can be alike.
        ((key, coefficient),) = left.items()
        self.spend(len(right) * (len(key) + 4) // 32)
        values = right.values() if coefficient is ONE else [self.times(coefficient, each) for each in right.values()]
        front = {pair[0]: pair for pair in key}
        keys = [_times(front, other) for other in right] if key else right
        return dict(zip(keys, values, strict=True))

    def key_product(self, left: AtomProduct, right: AtomProduct) -> AtomProduct:
        if left and right and left[-1][0] >= ORDERED <= right[-1][0]:
            return self.tensors.concatenated(left, right)
        return merged([*left, *right])

    def factor(self, factor: Factor) -> AtomSum:
        was_below, self.is_below = self.is_below, self.is_below or factor.power < 0
        try:
            value, power = self.node(base_of(factor)), factor.power
            if power != 1 and has_momentum(value):
                if power % 2:
                    raise Fault(f"{shown(factor.base)} is a momentum; it must be squared or in a scalar product")
                value, power = self.tensors.scalar_product(value, value), power // 2
            elif power > 1 and isinstance(inner := bare(factor.base), Sum) and self.is_time_component(inner):
                raise Fault(f"{shown(inner)} is one component of a momentum, which cannot be averaged")
            if power != 1 and has_word(value):
                value = self.tensors.commuting(value, with_ordered=power < 0)
            if power < 0:
                value, power = self.inverse(value), -power
            value = self.repeated(value, power) if has_word(value) else self.power(value, power)
        except Fault as fault:
            raise fault.within(factor) from None
        finally:
            self.is_below = was_below
        return {key: -coefficient for key, coefficient in value.items()} if factor.negated else value

    def is_time_component(self, node: Sum) -> bool:
        """Whether this is k^0."""
        first = node.terms[0][0]
        is_alone = len(node.terms) == 1 == len(node.terms[0])
        return is_alone and not first.power and isinstance(first.base, Name) and first.base.name in self.vectors

    def inverse(self, value: AtomSum) -> AtomSum:
        """The reciprocal of the value. A sum becomes a divisor, once it is free of fractions."""
        if has_word(value):
            raise Fault("cannot divide by a matrix, or by a product whose order may matter")
        if len(value) < 2:
            return self.opened(self.power(value, -1))
        lowest = {
            atom: -power for atom, power in sorted({pair for key in value for pair in key}, reverse=True) if power < 0
        }
        if lowest:
            above = {merged(list(lowest.items())): ONE}
            below = self.atoms.collapsed(self.opened(self.product(value, above)))
            return self.product(self.opened(above), self.inverse(below))
        return self.power(self.atoms.symbol(Divisor(frozenset(value.items()))), -1)

    def opened(self, value: AtomSum) -> AtomSum:
        """The value with sums again for the divisors that have come upstairs."""
        total: AtomSum = {}
        for key, coefficient in value.items():
            meanings = [(self.atoms.meanings.get(atom), atom, power) for atom, power in key]
            sums = {atom: (each, power) for each, atom, power in meanings if isinstance(each, Divisor) and power > 0}
            term = {tuple([pair for pair in key if pair[0] not in sums]): coefficient}
            for divisor, power in sums.values():
                term = self.product(term, self.power(dict(divisor.terms), power))
            self.add(total, term.items())
        return total

    def node(self, node: Node | Argument) -> AtomSum:
        if isinstance(node, int | Number):
            number = node if isinstance(node, int) else node.value
            return {(): constant(number)} if number else {}
        if isinstance(node, Name):
            return self.name(node.name)
        if isinstance(node, Sum):
            value = self.atoms.collapsed(self.tensors.contracted(self.sum(node)))
            return self.masses.in_one_atom(value, only_lines=True) if self.masses and self.is_below else value
        if chain := chain_operands(node):
            return self.tensor_calls.chain(chain)
        if isinstance(node, Dot):
            return self.tensors.scalar_product(self.momentum(node.left), self.momentum(node.right))
        if isinstance(node, Call):
            return self.call(node)
        raise Fault(f"unexpected {excerpt(node.text)}", node)

    def name(self, name: str) -> AtomSum:
        if name in labels.NAMED:
            return self.atoms.symbol(*self.lists[labels.NAMED[name]].integral(labels.named_indices(name)))
        if name in self.definitions and name not in self.named:
            self.named[name] = self.node(parse(self.definitions[name]))
        return self.named.get(name) or self.atoms.symbol(name)

    def call(self, call: Call) -> AtomSum:
        if meaning := spelled_out(call):
            return self.node(propagator(call, self.setting.signs) if needs_sign(call) else meaning)
        if call.head in SCALAR_PRODUCTS:
            momenta = [self.momentum(argument) for argument in counted(call, 1, 2)]
            return self.tensors.scalar_product(momenta[0], momenta[-1])
        if tensor := (vakint.link(call) if self.setting.notation == "vakint" else None) or as_tensor(call):
            return self.tensor_calls.linear(tensor)
        if self.lists and (kind := index_list(call)) in self.lists:
            return self.atoms.symbol(*self.lists[kind].integral(indices_of(call)))
        if function := vacuum_function(call):
            return self.vacuum_integral(function, call)
        is_momentum = call.head in self.vectors or (call.head == "k" and self.setting.notation == "vakint")
        return self.component(call) if is_momentum else self.carried(call)

    def component(self, call: Call) -> AtomSum:
        """The value of FORM's k(mu)."""
        if not is_component(call) or call.head not in self.vectors:
            raise Fault(f"{call.head} is a momentum; a Lorentz index is a name, and a product needs its * or .", call)
        places = Place(building.name(call.head), Holds.VECTOR), Place(call.arguments[0], Holds.EITHER)
        return self.tensor_calls.linear(Linear(TensorKind.LINK, places))

    def carried(self, call: Call) -> AtomSum:
        """A symbol for a function that is carried along unread."""
        text = plain_text(call)
        if text.endswith(")") and (call.head in self.named or call.head in self.definitions) and text not in self.named:
            raise Fault(f"the function {call.head} is unknown; for a product, put * before the bracket", call)
        if text in self.named or call.head in SCALARS or call.head in self.setting.commuting:
            return self.name(text)
        return self.tensors.tensor(TensorKind.ORDERED if text.endswith(")") else TensorKind.MATRIX, (text,))

    def vacuum_integral(self, function: VacuumFunction, call: Call) -> AtomSum:
        """The value of a function such as A0, with its own loop momenta. Each Minkowskian square gives a sign."""
        try:
            lines = [
                (Line(vector, self.mass_of(mass) if power else 0), power) for vector, mass, power in function.lines
            ]
        except Fault as fault:
            raise fault.within(call) from None
        monomial = Monomial.of(lines, function.numerators)
        if not any(line.massive for line, _ in monomial.lines):
            return {}
        integral = Complete(monomial, ("",) * len(function.lines[0][0]))
        return self.product(
            self.node(function.factor), self.atoms.symbol(integral, -ONE if monomial.weight % 2 else ONE)
        )

    def momentum(self, node: Node | Argument) -> AtomSum:
        return momentum(self.node(node), node)


def _times(front: dict[int, AtomPower], key: AtomProduct) -> AtomProduct:
    """It keeps the pairs that do not change. Copies would take a fifth of a long sum's memory."""
    pairs = front.copy()
    for pair in key:
        if pair[0] not in pairs:
            pairs[pair[0]] = pair
        elif power := pairs.pop(pair[0])[1] + pair[1]:
            pairs[pair[0]] = pair[0], power
    return tuple(sorted(pairs.values()))


def _values_of_names(setting: Setting) -> dict[str, AtomSum]:
    convention = setting.convention
    named: dict[str, AtomSum] = {name: {(): D - 4} for name in DIMENSION_LESS_FOUR}
    named |= {name: {(): D} for name in (convention.dimension, building.DIMENSION_MARK.name)}
    named |= {mark.name: {(): ONE} for mark in building.I0_MARKS}
    for mark, atom in ((building.INTEGRAL_MARK, INTEGRAL), (building.FOUR_MARK, FOUR), (building.EXTRA_MARK, EXTRA)):
        named[mark.name] = {((atom, 1),): ONE}
    for name, vector in setting.vectors.items():
        named[name] = {((momentum_atom(place), 1),): constant(entry) for place, entry in enumerate(vector) if entry}
    if convention.mass is not None and setting.unit == 1:
        named[convention.mass] = {((MASS, 1 + convention.mass_squared),): ONE}
    if convention.epsilon is not None:
        named[convention.epsilon] = {(): (convention.epsilon_about - D) / convention.epsilon_factor}
    return named
