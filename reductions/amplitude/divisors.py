"""Coefficients that are rational in the symbols, in lowest terms. Only then does a symbol drop out that cancels."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import prod
from typing import Any

from flint import fmpz_mpoly_ctx, fmpz_poly

from reductions.algebra.amplitude import Polynomial
from reductions.algebra.integrand import Master, Reduction, Scale, symbols_in
from reductions.algebra.rational import ONE, RationalFunction
from reductions.algebra.symbols import collected, term
from reductions.amplitude.kinematics import at_known_mass, divisor_name
from reductions.notation.convention import Convention

_MOST_TERMS = 100_000
"""A common denominator that might multiply out into more is not formed. Its terms stay apart."""

_Terms = list[tuple[Scale, RationalFunction]]


def cancelled(
    reduction: Reduction, divisors: dict[str, Polynomial], convention: Convention
) -> tuple[Reduction, dict[str, Polynomial]]:
    """The same reduction, and the divisors that it then holds."""
    if symbols_in(reduction).isdisjoint(divisors):
        return reduction, {}
    fractions = _Fractions(divisors, convention)
    groups: dict[Master, dict[tuple, _Terms]] = defaultdict(lambda: defaultdict(list))
    for (master, scale), function in reduction.items():
        others = tuple(pair for pair in scale.symbols if pair[0] not in fractions.names and pair[0] not in divisors)
        groups[master][others] += at_known_mass([(scale, function)], convention).items()
    result: Reduction = {}
    for master, by_others in groups.items():
        terms = collected(pair for key, terms in by_others.items() for pair in fractions.lowest_terms(terms, key))
        result |= {(master, scale): terms[scale] for scale in sorted(terms)}
    known = divisors | fractions.irreducible
    return result, {name: known[name] for _, scale in result for name, _ in scale.symbols if name in known}


class _Fractions:
    """Polynomials in the symbols of the divisors, the mass and d, over powers of those and of irreducible divisors."""

    def __init__(self, divisors: dict[str, Polynomial], convention: Convention) -> None:
        self.names = sorted({name for divisor in divisors.values() for scale in divisor for name, _ in scale.symbols})
        self._convention, self._mass_unit = convention, 2 if convention.mass_squared else 1
        self._ring = fmpz_mpoly_ctx.get(("s", len(self.names) + 2), "lex")
        self.irreducible: dict[str, Polynomial] = {}
        self._elements: dict[str, Any] = {}
        self._inverses = {name: self._inverse(divisor) for name, divisor in divisors.items()}

    def _cleared(self, terms: _Terms) -> tuple[list[Any], list[int], fmpz_poly]:
        """The terms as polynomials, and the powers and the denominator that make them what they were."""
        powers = [[*(dict(s.symbols).get(n, 0) for n in self.names), s.mass_power // self._mass_unit] for s, _ in terms]
        lowest, denominator = [min(column) for column in zip(*powers, strict=True)], fmpz_poly([1])
        for _, function in terms:
            denominator *= function.denominator // denominator.gcd(function.denominator)
        elements = []
        for row, (_, function) in zip(powers, terms, strict=True):
            raised = [power - low for power, low in zip(row, lowest, strict=True)]
            entries = (function.numerator * (denominator // function.denominator)).coeffs()
            elements.append(self._ring.from_dict({(*raised, at): entry for at, entry in enumerate(entries) if entry}))
        return elements, lowest, denominator

    def _terms(self, element: Any, lowest: list[int]) -> Iterator[tuple[int, dict[str, int], fmpz_poly]]:
        listed: dict[tuple, list[Any]] = {}
        for (*powers, power), entry in element.terms():
            listed.setdefault(tuple(powers), [0] * (power + 1))[power] = entry
        for powers, entries in listed.items():
            *symbols, mass = (int(power) + low for power, low in zip(powers, lowest, strict=True))
            yield mass * self._mass_unit, dict(zip(self.names, symbols, strict=True)), fmpz_poly(entries)

    def _inverse(self, divisor: Polynomial) -> tuple[int, dict[str, int], RationalFunction]:
        """As a power of the mass, powers of symbols and irreducible divisors, and a function of d."""
        elements, lowest, denominator = self._cleared(list(divisor.items()))
        content, factors = sum(elements[1:], elements[0]).factor()
        function = RationalFunction(denominator, fmpz_poly([content]))
        powers = {name: -low for name, low in zip(self.names, lowest, strict=False)}
        for factor, power in factors:
            terms = list(self._terms(factor, [0] * len(lowest)))
            if len(terms) == 1:
                function /= RationalFunction(terms[0][2]) ** int(power)
                continue
            polynomial = collected(term(mass, symbols, RationalFunction(top)) for mass, symbols, top in terms)
            name = divisor_name(polynomial, self._convention)
            self.irreducible[name], self._elements[name], powers[name] = polynomial, factor, -int(power)
        return -lowest[-1] * self._mass_unit, powers, function

    def _factored(self, scale: Scale, function: RationalFunction) -> tuple[Scale, RationalFunction]:
        mass_power, powers = scale.mass_power, Counter[str]()
        for name, power in scale.symbols:
            mass, inner, factor = self._inverses.get(name) or (0, {name: -1}, ONE)
            mass_power, function = mass_power - mass * power, function * factor**-power
            powers.update({symbol: -own * power for symbol, own in inner.items()})
        return term(mass_power, powers, function)

    def lowest_terms(self, terms: _Terms, others: tuple[tuple[str, int], ...]) -> _Terms:
        """`others` are the symbols of all these terms that no divisor holds."""
        terms = [self._factored(*pair) for pair in terms]
        below = [{name: -power for name, power in scale.symbols if name in self._elements} for scale, _ in terms]
        common = {name: max(powers.get(name, 0) for powers in below) for powers in below for name in powers}
        denominator = self._ring.constant(1)
        for name in Counter(common).elements():
            if len(denominator := denominator * self._elements[name]) > _MOST_TERMS // len(self._elements[name]):
                return terms
        elements, lowest, poles = self._cleared(terms)
        numerator = self._ring.constant(0)
        for element, powers in zip(elements, below, strict=True):
            numerator += element * (denominator / prod(self._elements[name] ** n for name, n in powers.items()))
        for name in common:
            while common[name] and not (divided := divmod(numerator, self._elements[name]))[1]:
                numerator, common[name] = divided[0], common[name] - 1
        kept = dict(others) | {name: -power for name, power in common.items()}
        return [
            term(mass, own | kept, RationalFunction(top, poles)) for mass, own, top in self._terms(numerator, lowest)
        ]
