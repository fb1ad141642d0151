"""Sorts the terms of a reduction by what stands in front of them, with the user's numbers put in."""

from fractions import Fraction
from math import floor
from typing import NamedTuple

from reductions.algebra.integrand import Reduction, Scale
from reductions.algebra.rational import ZERO, RationalFunction
from reductions.algebra.symbols import number_in, surviving, term
from reductions.answer import Answer
from reductions.errors import InputError
from reductions.notation.convention import EUCLIDEAN
from reductions.values.measures import SCALE

_IMAGINARY_UNITS = ("i_", "I")
_NAMES_OF_PI = ("Pi", "pi_", "pi")
CONSTANT_NAMES = (*_IMAGINARY_UNITS, *_NAMES_OF_PI)

Part = dict[tuple[str, int], RationalFunction]
"""The coefficient of each master times each power of pi."""


class Front(NamedTuple):
    """Symbols and a power of the mass. Where the mass has a number, only the fraction of a power is left."""

    symbols: tuple[tuple[str, int], ...]
    mass_power: Fraction


class Numbers:
    """`mass` is that of the mass as the input names it, which is m^unit. `scale` is that of mu."""

    def __init__(self, answer: Answer, settings: tuple[tuple[str, Fraction], ...]) -> None:
        convention, self.answer = answer.reading.convention, answer
        self.given = {".".join(name.split(".")[::step]): value for step in (-1, 1) for name, value in settings}
        self.unit = 2 if convention.mass_squared else 1
        typed = number_in(convention.mass or "1")
        self.mass = typed.at(0) if typed else self.given.get(convention.mass or "")
        self.scale = self.given.get(SCALE)
        if fixed := self.given.keys() & {convention.dimension, convention.epsilon, *CONSTANT_NAMES}:
            raise InputError(f"{min(fixed)} cannot be given a number; --at chooses a dimension")
        if self.mass is not None and self.mass <= 0:
            raise InputError(f"the mass {convention.mass} must be positive")

    def _number(self, name: str) -> RationalFunction | None:
        if name in self.given:
            return RationalFunction.of(self.given[name])
        if name.isidentifier() or not (inside := surviving(set(self.given), [name])):
            return None
        total = ZERO
        for scale, function in self.answer.divisors.get(name, {}).items():
            left, factor = self.put_in(scale.symbols)
            if left or (scale.mass_power and self.mass is None):
                break
            total += function * factor * (self.mass or Fraction(1)) ** (scale.mass_power // self.unit)
        else:
            if name in self.answer.divisors:
                return total
        if "." in name and name.replace(".", "").isidentifier():
            return None
        remedy = "give all its names numbers" if name in self.answer.divisors else "put the number into the input"
        raise InputError(f"{min(inside)} cannot be given a number within {name[:80]}; {remedy}")

    def put_in(self, symbols: tuple[tuple[str, int], ...]) -> tuple[dict[str, int], RationalFunction]:
        left, factor = {}, RationalFunction(1)
        for name, power in symbols:
            if (number := self._number(name)) is None:
                left[name] = power
            elif not number and power < 0:
                raise InputError(f"the result divides by {name[:80]}, which the numbers make zero")
            else:
                factor *= number**power
        return left, factor


def sorted_by_front(reduction: Reduction, about: Fraction, numbers: Numbers, with_i: bool) -> dict[Front, Part]:
    """The coefficient of each master at m = 1. `with_i` keeps the i that each Minkowskian loop gives."""
    parts: dict[Front, Part] = {}
    rotated = with_i and numbers.answer.reading.convention.metric != EUCLIDEAN
    unit = next((name for name in _IMAGINARY_UNITS if name in numbers.answer.reading.symbols), "I") if rotated else ""
    for (master, scale), function in reduction.items():
        symbols, factor = numbers.put_in(scale.symbols)
        key = master.label, sum(symbols.pop(name, 0) for name in _NAMES_OF_PI)
        if unit:
            symbols[unit] = symbols.get(unit, 0) + master.loops
        power = scale.mass_power - 2 * master.monomial.weight + master.loops * about
        if numbers.mass is not None:
            whole = floor(power / numbers.unit)
            factor, power = factor * numbers.mass**whole, (power - whole * numbers.unit) * (numbers.mass != 1)
        normal, function = term(0, symbols, function * factor) if symbols else (Scale(), function * factor)
        part = parts.setdefault(Front(normal.symbols, power), {})
        part[key] = part[key] + function if key in part else function
    return {front: {key: each for key, each in part.items() if each} for front, part in sorted(parts.items())}
