"""From a value in the input's own metric to a Euclidean integrand. The massive lines show which metric that is."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from reductions.algebra.integrand import Integrand, Monomial, Scale
from reductions.algebra.momenta import Line, square_root
from reductions.algebra.rational import RationalFunction
from reductions.notation.convention import EUCLIDEAN, MINKOWSKIAN, Convention
from reductions.notation.meaning.atoms import INTEGRAL, MASS, Atoms, momentum_atom
from reductions.notation.meaning.values import Pair, Value, check_power
from reductions.notation.syntax.tree import Fault, excerpt
from reductions.notation.writing import form_text

_LINE, _NUMERATOR, _SYMBOL, _MASS, _MARK = range(5)
_NO_SCALE = Scale()


class AtomFault(Fault):
    """A fault of the first factor in the text that holds `atom`."""

    def __init__(self, cause: str, atom: int) -> None:
        super().__init__(cause)
        self.atom = atom


class _Role(NamedTuple):
    """Where a power of an atom goes. `weight` is its sum of indices."""

    kind: int
    item: Any
    weight: int = 0


class Rotation:
    def __init__(self, atoms: Atoms, convention: Convention) -> None:
        self.atoms = atoms
        self.as_written = replace(convention, metric=EUCLIDEAN, line_sign=1)
        self.default_metric = convention.metric
        self.conventions = {
            metric: replace(convention, metric=metric, line_sign=convention.line_sign or metric)
            for metric in (EUCLIDEAN, MINKOWSKIAN)
        }
        self.roles: dict[int, dict[Pair, _Role]] = {EUCLIDEAN: {}, MINKOWSKIAN: {}}
        self.demands: dict[Pair, int] = {}
        self.scale = cache(Scale)

    def integrand(self, value: Value, marks: range) -> tuple[Integrand, Convention]:
        """`marks` is the number of complete integrals, such as index lists, that a term may hold."""
        metric = self.metric(next(iter(value)) if len(value) == 1 else dict.fromkeys(p for key in value for p in key))
        roles, unit_mass = self.roles[metric], self.as_written.mass is None
        terms: dict[tuple[Monomial, Scale], RationalFunction] = {}
        first_weight = None
        for key, coefficient in value.items():
            parts: tuple[list[Any], ...] = ([], [], [], [], [])
            weight = 0
            for pair in key:
                kind, item, indices = roles.get(pair) or self.role(pair, metric)
                parts[kind].append(item)
                weight += indices
            lines, numerators, symbols, mass, marked = parts
            if sum(marked) not in marks:
                raise Fault(
                    "a term here has no integral in it"
                    if not marked
                    else "integrals can be added, but not multiplied, divided by or raised to a power"
                )
            if unit_mass:
                # Powers of m = 1 that make the sum homogeneous, so that its terms can cancel.
                first_weight = weight if first_weight is None else first_weight
                mass = [2 * (weight - first_weight)]
            lines.sort()
            numerators.sort()
            scale = self.scale(sum(mass), tuple(sorted(symbols))) if mass or symbols else _NO_SCALE
            flipped = metric == MINKOWSKIAN and weight % 2
            terms[Monomial(tuple(lines), tuple(numerators)), scale] = -coefficient if flipped else coefficient
        return Integrand(len(self.as_written.momenta), terms), self.conventions[metric]

    def metric(self, pairs: Iterable[Pair]) -> int:
        demands = self.demands
        metrics = {demands[pair] if pair in demands else self.demand(pair) for pair in pairs}
        metrics.discard(0)
        if len(metrics) < 2:
            return metrics.pop() if metrics else self.default_metric
        sides = ([atom for atom, power in pairs if demands[atom, power] == metric] for metric in metrics)
        odd, usual = sorted(sides, key=lambda atoms: (len(atoms), -min(atoms)))
        cause = f"the mass in the line {self.text(odd[0])} has the opposite sign to that in {self.text(usual[0])}"
        raise AtomFault(cause, odd[0])

    def demand(self, pair: Pair) -> int:
        form = self.atoms.form_of(pair[0])
        self.demands[pair] = form[-1] if form and pair[1] < 0 and abs(form[-1]) == 1 and square_root(form) else 0
        return self.demands[pair]

    def role(self, pair: Pair, metric: int) -> _Role:
        atom, power = pair
        if atom < 0:
            name = self.as_written.momenta[momentum_atom(atom)]
            raise AtomFault(f"{name} is a momentum; it must be squared or in a scalar product", atom)
        try:
            check_power(power // 2 if atom == MASS else power)
        except Fault as fault:
            raise AtomFault(fault.cause, atom) from None
        form = self.atoms.form_of(atom)
        if atom in (MASS, INTEGRAL):
            role = _Role(_MASS if atom == MASS else _MARK, power)
        elif form is None:
            role = _Role(_SYMBOL, (self.atoms.meanings[atom], power))
        elif power > 0:
            role = _Role(_NUMERATOR, ((*form[:-1], metric * form[-1]), power), weight=-power)
        else:
            role = _Role(_LINE, (self.line(atom), -power), weight=-power)
        self.roles[metric][pair] = role
        return role

    def line(self, atom: int) -> Line:
        form = self.atoms.form_of(atom) or ()
        momentum = square_root(form)
        if momentum is None:
            raise AtomFault(
                f"cannot divide by {self.text(atom)}: it is not a squared momentum with or without a mass", atom
            )
        if abs(form[-1]) > 1:
            mass = self.as_written.squared_mass_text
            raise AtomFault(f"the line {self.text(atom)} has another mass; the squared mass must be {mass} or 0", atom)
        return Line(momentum, bool(form[-1]))

    def text(self, atom: int) -> str:
        return excerpt(form_text(self.atoms.form_of(atom) or (), self.as_written))
