"""A calculation in a model, cut into parts that any number of processes can reduce, and the joining of them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

from flint import fmpq

from reductions.algebra.amplitude import Amplitude
from reductions.algebra.integrand import Integrand, Master, Reduction, Scale, symbols_in
from reductions.algebra.rational import ONE, add_multiple
from reductions.answer import Answer
from reductions.engine import Engine
from reductions.errors import InputError
from reductions.filter import FilterSummary
from reductions.notation import Convention, Reading
from reductions.notation.files.decoding import prepared
from reductions.theories import counterterms, renormalisation
from reductions.theories.colour import refuse_other_invariants
from reductions.theories.counterterms import EPSILON, Renormalisation
from reductions.theories.form_factors import form_factors, legs_named
from reductions.theories.generation import Diagram
from reductions.theories.green import SQUARE_OF_P, GreenFunction
from reductions.theories.model import MAX_CHARACTERS, Kind, Model, read_model
from reductions.theories.model.reading import group_named
from reductions.theories.renormalisation import Condition, Only
from reductions.topology.limits import MAX_LOOPS
from reductions.values.evaluator import Evaluator
from reductions.values.exact.numbers import Exact, total
from reductions.values.request import Request
from reductions.wording import counted

MAX_TAYLOR = {1: 20, 2: 12, 3: 8, 4: 4, 5: 2}
"""The highest degree in p, by the number of loops."""

_DIAGRAMS_IN_A_PART = {1: 5000, 2: 5000, 3: 600, 4: 2500, 5: 150}
"""Each part pays again for the integrals that it shares with the others, so parts are as large as memory allows."""

_COST_OF_A_LOOP = 5

Sums = list[Reduction]
"""A reduction for each form factor of a Green function.

With several masses, its terms are unlabelled integrals that are yet to be reduced: the masters depend on the masses.
"""


class Part(NamedTuple):
    """Some diagrams of the Green function with that number."""

    green: int
    diagrams: list[Diagram]

    def as_json(self) -> dict[str, Any]:
        return {"green": self.green, "diagrams": [diagram.as_json() for diagram in self.diagrams]}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Part:
        return cls(data["green"], [*map(Diagram.from_json, data["diagrams"])])


class Listing(NamedTuple):
    """The number of a Green function's diagrams, whether any has a massless cut, and those that have a scale."""

    diagrams: int
    is_hard_region: bool
    parts: list[Part]


@dataclass(frozen=True)
class Calculation:
    """The fields are the options of `diagrams` and `renormalise`, and `model` is a file's text.

    With `diagram`, only the one with that number counts. Whatever is wrong with them is refused at once.
    """

    model: str
    loops: int
    renormalises: bool = False
    legs: tuple[str, ...] = ()
    group: str | None = None
    gauge: str | None = None
    auxiliary_mass: bool = False
    taylor: int | None = None
    only: str | None = None
    diagram: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "legs", tuple(self.legs))
        if not 1 <= self.loops <= MAX_LOOPS:
            raise InputError(f"--loops must be between 1 and {MAX_LOOPS}, and {self.loops} is not")
        for green in self.green_functions:
            _ = green.norms

    def as_json(self) -> dict[str, Any]:
        """The fields in the one form that all ways to ask for the same share."""
        green = self.green_functions[0]
        legs = [leg.name for leg in legs_named(self.theory, self.legs)]
        plain = {"model": prepared(self.model, MAX_CHARACTERS).rstrip(), "legs": legs, "group": self.gauge_group}
        only = self._only and "{}^{}".format(*self._only)
        return asdict(self) | plain | {"taylor": None if self.renormalises else green.taylor, "only": only}

    @cached_property
    def theory(self) -> Model:
        return read_model(self.model)

    @cached_property
    def gauge_group(self) -> str:
        return group_named(self.group) if self.group else self.theory.group

    @cached_property
    def _only(self) -> Only | None:
        if self.only is None:
            return None
        counts = {name for field in self.theory.fields if field.flavours for name in field.flavours.constants}
        parts = re.fullmatch(r"(\w+)(?:(?:\^|\*\*)([0-9]))?", "".join(self.only.split()))
        if not parts or parts[1] not in counts:
            known = f"such as {min(counts)}^2" if counts else "and the model has none"
            raise InputError(f"--only takes a power of a number of flavours, {known}")
        return Only(parts[1], int(parts[2] or 1))

    @cached_property
    def _conditions(self) -> list[Condition]:
        return renormalisation.conditions_of(self.theory, legs_named(self.theory, self.legs))

    @cached_property
    def green_functions(self) -> list[GreenFunction]:
        model, group, has_gauge = self.theory, self.gauge_group, self.gauge == "general"
        if self.renormalises:
            needed = renormalisation.green_functions(model, self._conditions, self.loops, group, has_gauge, self._only)
            return list(needed)
        if len(model.masses) > 1 and not self.auxiliary_mass and self.loops == MAX_LOOPS:
            raise InputError(
                f"the model has the masses {', '.join(model.masses)}, and at five loops its diagrams can have one. "
                "Give its fields the same mass, or expand in the masses with --auxiliary-mass"
            )
        if self.auxiliary_mass and any(field.mass and field.kind is Kind.VECTOR for field in model.fields):
            raise InputError("--auxiliary-mass cannot expand in the mass of a vector")
        if self.auxiliary_mass and not self.legs and self.loops == 1:
            raise InputError("the vacuum energy at one loop is that of free fields, and takes no --auxiliary-mass")
        legs = legs_named(model, self.legs)
        wanted = tuple(form_factors(model, legs))
        usual = 2 - (legs[0].field.kind is Kind.DIRAC) if len(legs) == 2 else wanted[0].degree
        taylor = usual if self.taylor is None else self.taylor
        if not 0 <= taylor <= MAX_TAYLOR[self.loops]:
            raise InputError(f"at {counted(self.loops, 'loop')}, --taylor must be from 0 to {MAX_TAYLOR[self.loops]}")
        return [GreenFunction(model, legs, self.loops, wanted, group, taylor, has_gauge, self.auxiliary_mass)]

    @property
    def description(self) -> str:
        """What is calculated, without the model's name."""
        if self.renormalises:
            what = f"renormalisation up to {counted(self.loops, 'loop')}"
        else:
            legs = ",".join(leg.name for leg in self.green_functions[0].legs)
            what = f"the Green function {legs}" if legs else "minus the vacuum energy density"
            what = f"{what} at {counted(self.loops, 'loop')}"
        has_colour = any(field.index in ("adjoint", "fundamental") for field in self.theory.fields)
        has_vectors = any(field.kind is Kind.VECTOR for field in self.theory.fields)
        details = {
            f"group {self.gauge_group}": has_colour,
            "general gauge" if self.gauge == "general" else "Feynman gauge": has_vectors,
            "with an auxiliary mass": self.auxiliary_mass,
            f"only {self.only} at the highest order": self.only,
            f"diagram {self.diagram}": self.diagram,
        }
        return ", ".join([what, *(text for text, applies in details.items() if applies)])

    def diagrams(self, green: GreenFunction) -> list[Diagram]:
        diagrams = green.diagrams()
        if self.diagram is not None and not 1 <= self.diagram <= len(diagrams):
            raise InputError(f"there is no diagram {self.diagram}; there are {len(diagrams):,}")
        return diagrams if self.diagram is None else [diagrams[self.diagram - 1]]

    def listing(self, number: int) -> Listing:
        """List the diagrams of a Green function, and cut them into parts that keep each topology together."""
        green = self.green_functions[number]
        diagrams, most = self.diagrams(green), _DIAGRAMS_IN_A_PART[green.loops]
        topologies: dict[Hashable, dict[Hashable, list[Diagram]]] = defaultdict(lambda: defaultdict(list))
        for diagram in diagrams:
            if place := green.place_of(diagram):
                topologies[place[0]][place[1]].append(diagram)
        parts: list[Part] = []
        for graphs in sorted(topologies.values(), key=len, reverse=True):
            of_topology = [diagram for each in graphs.values() for diagram in each]
            size = ceil(len(of_topology) / ceil(len(of_topology) / most))
            for start in range(0, len(of_topology), size):
                if not parts or len(parts[-1].diagrams) + size > most:
                    parts.append(Part(number, []))
                parts[-1].diagrams.extend(of_topology[start : start + size])
        return Listing(len(diagrams), green.is_hard_region(diagrams), parts)

    def reduce(self, part: Part, engine: Engine) -> Sums:
        green = self.green_functions[part.green]
        integrands = [green.integrand(part.diagrams, n, engine.progress) for n in range(len(green.form_factors))]
        if not green.units:
            return engine.reduce_integrands(integrands)
        terms = (each.terms.items() for each in integrands)
        return [{(Master("", green.loops, monomial), scale): x for (monomial, scale), x in each} for each in terms]

    def joined(self, reduced: Iterable[tuple[int, Sums]]) -> list[Sums]:
        """The sums of each Green function, from those of its parts."""
        totals: list[Sums] = [[{} for _ in green.form_factors] for green in self.green_functions]
        for number, sums in reduced:
            for whole, reduction in zip(totals[number], sums, strict=True):
                add_multiple(whole, ONE, reduction)
        return totals

    def cost(self, part: Part) -> float:
        """Its rough cost, beside that of other parts."""
        green = self.green_functions[part.green]
        return len(part.diagrams) * _COST_OF_A_LOOP ** (green.loops + green.order)

    def run(self, engine: Engine) -> tuple[list[Sums], bool]:
        """Reduce all parts in this process. Gives the sums, and whether they are only the hard region."""
        listings = [self.listing(number) for number in range(len(self.green_functions))]
        reduced = ((part.green, self.reduce(part, engine)) for listing in listings for part in listing.parts)
        return self.joined(reduced), any(listing.is_hard_region for listing in listings)

    def answers(self, sums: Sums, name: str, is_hard_region: bool, reduce: Callable[[Reading], Answer]) -> list[Answer]:
        """The result of `diagrams` for the model of that name: an answer for each form factor, in the default basis.

        `reduce` is called only if there are several masses.
        """
        (green,) = self.green_functions
        convention = Convention(Convention.native(self.loops).momenta, self._mass_name, measure="1/(2*Pi)^d")
        has_p = len(green.legs) > 1
        empty = Amplitude(self.loops, {}, external=("p",), spellings=("p",), taylor=green.taylor)
        answers = []
        for form_factor, reduction in zip(green.form_factors, sums, strict=True):
            symbols = symbols_in(reduction)
            refuse_other_invariants(symbols)
            named = tuple(sorted(symbols - {SQUARE_OF_P} | ({"xi"} if green.has_gauge else set())))
            source = f"{name}: {self.description}"
            reading = Reading(source, None, "diagrams", empty if has_p else Integrand(self.loops, {}), convention)
            reading = reading._replace(name=form_factor.name, symbols=named)
            if green.units:
                terms = {(master.monomial, scale): x for (master, scale), x in reduction.items()}
                whole, own = Integrand(self.loops, terms), green.units.convention(convention)
                answers.append(
                    replace(reduce(reading._replace(integrand=whole, convention=own)), is_hard_region=is_hard_region)
                )
                continue
            summary = FilterSummary(self.loops, zero_reason="its diagrams have no scale, or cancel")
            answers.append(Answer(reading, summary, _in_order(reduction), is_hard_region=is_hard_region))
        return answers

    @property
    def _mass_name(self) -> str:
        if self.theory.masses and not self.auxiliary_mass:
            return self.theory.masses[0]
        return next(name for name in ("m", "M", "m_aux") if name not in self.theory.symbols)

    def renormalisation(self, totals: Sequence[Sums], evaluator: Evaluator) -> Renormalisation:
        corrections = {condition: [Exact()] * self.loops for condition in self._conditions}
        for green, sums in zip(self.green_functions, totals, strict=True):
            by_name = {form_factor.name: each for form_factor, each in zip(green.form_factors, sums, strict=True)}
            for condition, series in corrections.items():
                if condition.legs == green.legs and condition.form_factor in by_name:
                    part = _selected(by_name[condition.form_factor], condition)
                    series[green.loops - 1] += _series(part, green.loops, green.order - 1, evaluator)
        return counterterms.solve(self.theory, corrections, self.loops, self._only)


def _in_order(reduction: Reduction) -> Reduction:
    """The hardest master first."""

    def place(key: tuple[Master, Scale]) -> tuple[Any, ...]:
        return -len(key[0].monomial.lines), key[0].label, key[1]

    return {key: reduction[key] for key in sorted(reduction, key=place)}


def _selected(reduction: Reduction, condition: Condition) -> Reduction:
    """The terms with the condition's powers of p and of the auxiliary mass, without these."""
    selected = {}
    for (master, scale), function in reduction.items():
        symbols = dict(scale.symbols)
        mass_power = scale.mass_power + 4 * master.loops - 2 * master.monomial.weight
        if (symbols.pop(SQUARE_OF_P, 0), mass_power) == (condition.square, condition.mass_power):
            selected[master, Scale(0, tuple(symbols.items()))] = function
    return selected


def _series(reduction: Reduction, loops: int, order: int, evaluator: Evaluator) -> Exact:
    """The exact series through that power of epsilon, at mass 1 and without the 1/(16 pi^2) of each loop."""
    # The evaluator gives some names a meaning, so it sees only a number for each product of the model's symbols.
    products = list(dict.fromkeys(scale.symbols for _, scale in reduction))
    scales = {symbols: Scale(0, ((f"s{number}", 1),)) for number, symbols in enumerate(products)}
    numbered = {(master, scales[scale.symbols]): function for (master, scale), function in reduction.items()}
    reading = Reading("", None, "native", Integrand(loops, {}), Convention(Convention.native(loops).momenta, None))
    value = evaluator.one(Answer(reading, FilterSummary(loops), numbered), Request(order=order, exact=True))
    terms: list[Exact] = []
    for term in value.terms_of(value.series):
        assert term.exact is not None
        symbols = Exact([(products[int(term.symbols[0][0][1:])], fmpq(1))])
        terms.append(term.exact * symbols * Exact.constant(EPSILON, term.power))
    return total(terms)
