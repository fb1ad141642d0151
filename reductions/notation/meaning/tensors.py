"""Lorentz indices and Dirac chains: their values, and the contraction of indices between vectors and metrics."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING

from reductions.algebra.amplitude import Slot, Space, Tensor
from reductions.algebra.momenta import Momentum
from reductions.algebra.rational import ONE, D
from reductions.notation import limits
from reductions.notation.meaning.atoms import (
    ORDERED,
    Joint,
    Parts,
    Word,
    constant,
    has_momentum,
    slots_of,
    with_content,
)
from reductions.notation.meaning.values import Key, Value, merged
from reductions.notation.syntax.printing import plain_text
from reductions.notation.syntax.tree import Argument, Fault, Name, Node, bare, excerpt
from reductions.notation.vocabulary.tensors import DIMENSION, Holds, Kind, Linear, Place

if TYPE_CHECKING:
    from reductions.notation.meaning.evaluation import Evaluator

End = str | Sequence[Fraction | int]

_TRACES = {Space.ALL: D, Space.FOUR: constant(4), Space.EXTRA: D - 4}


def joined(parts: Iterable[str | Slot]) -> Parts:
    """With no two texts side by side, so that equal tensors are equal."""
    groups = groupby(parts, key=lambda part: isinstance(part, str))
    return tuple(part for is_text, run in groups for part in (["".join(map(str, run))] if is_text else run))


def between(separator: str, strands: Iterable[Parts]) -> Parts:
    return joined([part for strand in strands for part in (separator, *strand)][1:])


class Tensors:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.atoms = evaluator.atoms
        self.is_used = False
        self.contraction = cache(self._contraction)

    def linear(self, linear: Linear) -> Value:
        self.use()
        if linear.kind is Kind.LINK:
            (first, space), (second, other) = map(self.end, linear.places)
            return self.link(first, second, space & other)
        one: Value = {(): ONE}
        choices: list[tuple[Parts, Value]] = [((), one)]
        for part in linear.parts:
            options = [((part,), one)] if isinstance(part, str) else self.fillings(part)
            self.evaluator.spend(len(choices) * len(options))
            choices = [((*a, *b), self.evaluator.product(x, y)) for a, x in choices for b, y in options]
        total: Value = {}
        for parts, value in choices:
            self.evaluator.add(total, self.evaluator.product(value, self.tensor(linear.kind, joined(parts))).items())
        return total

    def use(self) -> None:
        if not self.is_used:
            self.is_used = True
            self.evaluator.budget += limits.MAX_TENSOR_EXPANSION

    def tensor(self, kind: Kind, parts: Parts) -> Value:
        if kind in (Kind.MATRIX, Kind.ORDERED):
            return self.atoms.symbol(Word(((parts, kind is Kind.ORDERED),)))
        return self.atoms.symbol(parts[0] if len(parts) == 1 else Tensor(parts, kind is Kind.ANTISYMMETRIC))

    def end(self, place: Place) -> tuple[End, int]:
        node = bare(place.argument)
        if place.holds is Holds.EITHER and isinstance(node, int):
            raise Fault(f"the index {node} stands for one component, which cannot be averaged")
        is_name = place.holds is Holds.EITHER and isinstance(node, Name) and node.name not in self.evaluator.vectors
        if is_name or place.holds is Holds.INDEX:
            return plain_text(node), place.space
        components, imaginary, space = self.evaluator.vector(self.evaluator.momentum(place.argument))
        if imaginary:
            raise Fault("write the I in front of the tensor, not in its momentum")
        return components, place.space & space

    def fillings(self, place: Place) -> list[tuple[Parts, Value]]:
        """What may stand in the place, each with its factor."""
        if place.holds is Holds.UNREAD:
            return [((plain_text(place.argument),), {(): ONE})]
        if place.holds is Holds.CHAIN:
            by_word: dict[Parts, Value] = {}
            for key, coefficient in self.chain([place.argument]).items():
                rest, word = self.split(key)
                by_word.setdefault(word.strands[0][0] if word.strands else ("1",), {})[rest] = coefficient
            return list(by_word.items())
        end, space = self.end(place)
        if not space:
            return []
        dimension = self.evaluator.setting.convention.dimension
        spellings = [spelling.replace(DIMENSION, dimension) for spelling in place.spellings[Space(space)]]
        ends = [(end, 1)] if isinstance(end, str) else [(number, entry) for number, entry in enumerate(end) if entry]
        return [((Slot(each, Space(space), *spellings),), {(): constant(entry)}) for each, entry in ends]

    def link(self, first: End, second: End, space: int) -> Value:
        if not space or not all(isinstance(end, str) or any(end) for end in (first, second)):
            return {}
        if space == Space.ALL and not isinstance(first, str) and not isinstance(second, str):
            return self.atoms.product(first, second)
        self.use()
        (left, one), (right, other) = [
            (ONE, end) if isinstance(end, str) else with_content(end) for end in (first, second)
        ]
        ends = (one, other) if repr(one) <= repr(other) else (other, one)
        return self.atoms.symbol(Joint(ends, Space(space)), self.evaluator.times(left, right))

    def split(self, key: Key) -> tuple[Key, Word]:
        word = self.atoms.meanings[key[-1][0]] if key and key[-1][0] >= ORDERED else None
        return (key[:-1], word) if isinstance(word, Word) else (key, Word(()))

    def concatenated(self, left: Key, right: Key) -> Key:
        """The product of two keys that both end in a word."""
        (rest, first), (others, second) = self.split(left), self.split(right)
        if len(first.strands) + len(second.strands) > limits.MAX_CHAIN:
            raise Fault(f"this is past the limit of {limits.MAX_CHAIN} factors that do not commute")
        return merged([*rest, *others, (self.atoms.number(Word(first.strands + second.strands)), 1)])

    def chain(self, operands: Sequence[Argument | Node]) -> Value:
        """a.b.c, where symbols and known functions are numbers, and all else keeps its order."""
        self.use()
        product: Value = {(): ONE}
        for operand in operands:
            node = bare(operand)
            is_matrix = len(operands) > 1 and isinstance(node, Name) and node.name not in self.evaluator.named
            value = self.tensor(Kind.MATRIX, (plain_text(node),)) if is_matrix else self.evaluator.node(operand)
            if has_momentum(value):
                raise Fault("a momentum cannot stand in a chain of matrices; a scalar product has two momenta")
            product = self.evaluator.product(product, value)
        total: Value = {}
        for key, coefficient in product.items():
            rest, word = self.split(key)
            if word.strands:
                fused = Word(((between(".", [parts for parts, _ in word.strands]), False),))
                key = (*rest, (self.atoms.number(fused), 1))
            self.evaluator.add(total, [(key, coefficient)])
        return total

    def commuting(self, value: Value, with_ordered: bool) -> Value:
        """With symbols in the place of functions that hold no index, as where they are divided by."""
        total: Value = {}
        for key, coefficient in value.items():
            rest, word = self.split(key)
            ordered = sum(is_ordered for _, is_ordered in word.strands)
            if not slots_of(word) and ordered <= with_ordered:
                key = merged([*rest, *[(self.atoms.number(parts[0]), 1) for parts, _ in word.strands]])
            self.evaluator.add(total, [(key, coefficient)])
        return total

    def contracted(self, value: Value) -> Value:
        if not self.is_used:
            return value
        total: Value = {}
        meanings = self.atoms.meanings
        for key, coefficient in value.items():
            indexed = tuple([pair for pair in key if isinstance(meanings.get(pair[0]), Joint | Tensor | Word)])
            rest = [pair for pair in key if pair not in indexed]
            terms = self.contraction(indexed).items() if indexed else [((), ONE)]
            self.evaluator.add(
                total, [(merged([*rest, *new]), self.evaluator.times(coefficient, c)) for new, c in terms]
            )
        return total

    def _contraction(self, key: Key) -> Value:
        links: list[tuple[list[str | Momentum], int]] = []
        indices, others = Counter[str](), []
        for atom, power in key:
            meaning = self.atoms.meanings[atom]
            own = meaning.ends if isinstance(meaning, Joint) else [slot.end for slot in slots_of(meaning)]
            named = [end for end in own if isinstance(end, str)]
            if power < 0:
                raise Fault("cannot divide by a tensor or by a product in 4 or D-4 dimensions")
            if power > limits.MAX_CHAIN:
                raise Fault(f"this power of a tensor is past the limit of {limits.MAX_CHAIN}")
            indices.update(named * power)
            if isinstance(meaning, Joint) and named:
                links += [(list(meaning.ends), meaning.space) for _ in range(power)]
            else:
                others.append((atom, power))
        if thrice := [index for index, count in indices.items() if count > 2]:
            raise Fault(f"the Lorentz index {excerpt(thrice[0])} occurs more than twice in a term")
        self.evaluator.spend(len(links) ** 2 // 16)
        value: Value = {tuple(others): ONE}
        while links:
            ends, space = links.pop()
            shared = (
                (end, number)
                for end in ends
                if isinstance(end, str)
                for number, link in enumerate(links)
                if end in link[0]
            )
            if found := next(shared, None):
                other_ends, other_space = links.pop(found[1])
                ends.remove(found[0])
                other_ends.remove(found[0])
                links.append((ends + other_ends, space & other_space))
            elif isinstance(ends[0], str) and ends[0] == ends[1]:
                value = self.evaluator.product(value, {(): _TRACES[Space(space)]} if space else {})
            else:
                value = self.evaluator.product(value, self.link(ends[0], ends[1], space))
        return value
