"""The things that a term is a product of, numbered. Forms are held as written, in the input's own metric."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from math import lcm

from reductions.algebra.momenta import primitive
from reductions.algebra.rational import ONE, RationalFunction
from reductions.notation.meaning.values import Key, Value, merged

MASS, INTEGRAL = 0, 1
"""The mass, and a mark that each complete integral carries so that a product of two is noticed."""


def momentum_atom(loop: int) -> int:
    """Negative, so that a momentum comes first in its key."""
    return -1 - loop


def constant(number: Fraction | int) -> RationalFunction:
    return ONE if number == 1 else RationalFunction.of(number)


class Atoms:
    """`meanings` holds a plain tuple for a primitive form and a string for a free symbol."""

    def __init__(self, has_mass: bool) -> None:
        self.meanings: list[Hashable] = [None, None]
        self.numbers: dict[Hashable, int] = {}
        self.squared_mass: Key = ((MASS, 2),) if has_mass else ()

    def number(self, meaning: Hashable) -> int:
        if meaning not in self.numbers:
            self.numbers[meaning] = len(self.meanings)
            self.meanings.append(meaning)
        return self.numbers[meaning]

    def form_of(self, atom: int) -> tuple[int, ...] | None:
        meaning = self.meanings[atom] if atom >= 0 else None
        return meaning if type(meaning) is tuple else None

    def symbol(self, meaning: Hashable) -> Value:
        return {((self.number(meaning), 1),): ONE}

    def form(self, entries: Sequence[Fraction | int]) -> Value:
        if not any(entries[:-1]):
            return {self.squared_mass: constant(entries[-1])} if entries[-1] else {}
        below = lcm(*[entry.denominator for entry in entries])
        above, form = primitive([int(entry * below) for entry in entries])
        return {((self.number(form), 1),): constant(Fraction(above, below))}

    def collapsed(self, value: Value) -> Value:
        """A sum as one term, if it is a multiple of a linear form. That is what keeps numerators unexpanded."""
        if len(value) < 2:
            return value
        parts: list[tuple[tuple[int, ...] | None, RationalFunction]] = []
        shared: Key | None = None
        for key, coefficient in value.items():
            forms = [(form, power) for atom, power in key if (form := self.form_of(atom))]
            if len(forms) > 1 or (forms and forms[0][1] != 1):
                return value
            rest = [pair for pair in key if not self.form_of(pair[0])]
            others = merged(rest if forms or not self.squared_mass else [*rest, (MASS, -2)])
            if shared not in (None, others):
                return value
            shared = others
            parts.append((forms[0][0] if forms else None, coefficient))
        entries = [Fraction(0)] * max(len(form or ()) for form, _ in parts)
        unit = ONE if parts[0][1].is_constant else parts[0][1]
        for form, coefficient in parts:
            ratio = coefficient if unit is ONE else coefficient / unit
            if not ratio.is_constant:
                return value
            number = ratio.at(0)
            for place, entry in enumerate(form) if form else [(-1, 1)]:
                if entry:
                    entries[place] += entry * number
        return {
            merged([*key, *(shared or ())]): coefficient if unit is ONE else coefficient * unit
            for key, coefficient in self.form(entries).items()
        }
