"""The coefficient of a master as one factor: factorised, in partial fractions or as a series."""

from collections.abc import Iterable
from fractions import Fraction

from flint import fmpq, fmpz

from reductions.algebra.integrand import Scale
from reductions.algebra.partial_fractions import partial_fractions, split_denominator
from reductions.algebra.printing import (
    Powers,
    Quotient,
    denominator_text,
    factor_text,
    factorised_quotient,
    integers_text,
    join_terms,
    polynomial_text,
    power_suffixes,
    power_text,
    quotient_text,
)
from reductions.algebra.rational import ONE, RationalFunction
from reductions.answer import Answer, Expansion
from reductions.export.document import Document, MasterTerm
from reductions.export.masters import NO_MASTER
from reductions.notation.convention import Convention

_FACTORED_NUMERATORS = 5000
"""Factoring a numerator takes ten times as long as printing it, so it ends where no person is reading any more."""
_USUAL_LENGTH = 8
"""A longer numerator counts as several."""


class Coefficients:
    """Writes plain text. A language overrides what it writes differently."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._written = 0

    def quotient(self, quotient: Quotient, variable: str, powers: Powers) -> str:
        return quotient_text(quotient, variable, powers)

    def whole(self, function: RationalFunction, variable: str, powers: Powers) -> str:
        top, bottom = function.lengths
        self._written += max(1, top // _USUAL_LENGTH) ** 2
        if self._written <= _FACTORED_NUMERATORS or max(top, bottom) == 1:
            return self.quotient(factorised_quotient(function), variable, powers)
        return self.unfactored(function, variable, powers)

    def unfactored(self, function: RationalFunction, variable: str, powers: Powers) -> str:
        top, bottom = function.integers()
        below = "" if bottom == (1,) else f"/({below_text(function, variable, expanded=False)})"
        others = "".join([f"*{power_text(name, power)}" for name, power in powers])
        return f"({integers_text(top, variable)}){below}{others}"

    def pole(self, factor: str, power: int) -> str:
        """What follows the numerator of a partial fraction."""
        return f"/{power_text(factor if factor.isalnum() else f'({factor})', power)}"

    def in_partial_fractions(self, function: RationalFunction, variable: str, powers: Powers) -> list[str]:
        polynomial, poles = partial_fractions(function)
        suffixes = power_suffixes(variable, polynomial.length())
        terms = [f"{entry!s}{suffix}" for entry, suffix in zip(polynomial.coeffs(), suffixes, strict=True) if entry]
        terms.reverse()
        for above, factor, power in poles:
            if isinstance(above, fmpq):
                text = str(above)
            else:
                text = f"({polynomial_text(above.numer(), variable)})/{above.denom()!s}"
            terms.append(text + self.pole(factor_text(factor, variable), power))
        terms = [term[2:] if term[:2] == "1*" else f"-{term[3:]}" if term[:3] == "-1*" else term for term in terms]
        if not powers:
            return terms
        return ["*".join([self.bracketed(terms), *[power_text(name, power) for name, power in powers]])]

    def number(self, value: Fraction, powers: Powers) -> str:
        return self.quotient(Quotient(fmpz(value.numerator), (), fmpz(value.denominator), ()), "", powers)

    def epsilon(self, name: str) -> str:
        return name

    def order_term(self, epsilon: str, power: int) -> str:
        return f"O({power_text(epsilon, power)})"

    def bracketed(self, summands: list[str]) -> str:
        return f"({join_terms(summands)})"

    def times_master(self, coefficient: str, master: str) -> str:
        if master == NO_MASTER:
            return coefficient
        return coefficient[:-1] + master if coefficient in ("1", "-1") else f"{coefficient}*{master}"

    def products(self, answer: Answer, terms: Iterable[MasterTerm]) -> list[str]:
        """Each coefficient times its master. A product may start with a minus sign."""
        return [self.times_master(self.of(answer, term), term.master.text) for term in terms]

    def of(self, answer: Answer, term: MasterTerm) -> str:
        convention = answer.reading.convention
        if answer.options.expansion:
            if term.parts == [(Scale(), ONE)]:
                return "1"  # FORM applies a master's own rule to the results of the others too, so it must be exact.
            return self.bracketed(self.series(term, convention, answer.options.expansion))
        summands = []
        for scale, function in term.parts:
            variable, function = self.document.in_own_variable(function, convention)
            summands += self.summands(function, variable, self.document.powers(scale, convention))
        return summands[0] if len(summands) == 1 else self.bracketed(summands)

    def summands(self, function: RationalFunction, variable: str, powers: Powers) -> list[str]:
        if self.document.options.coefficients == "factorised":
            return [self.whole(function, variable, powers)]
        return self.in_partial_fractions(function, variable, powers)

    def series(self, term: MasterTerm, convention: Convention, expansion: Expansion) -> list[str]:
        epsilon = self.document.epsilon(convention, expansion.about)
        summands = []
        for scale, power, value in term.series(expansion):
            powers = [*([(self.epsilon(epsilon), power)] if power else []), *self.document.powers(scale, convention)]
            summands.append(self.number(value, powers))
        return [*summands, self.order_term(epsilon, expansion.order + 1)]


def below_text(function: RationalFunction, variable: str, expanded: bool) -> str:
    content, denominator = split_denominator(function)
    text = denominator_text(denominator, variable, expanded)
    if content == 1 and text:
        return text[1:-1] if expanded and text[-1] == ")" else text
    return f"{content!s}*{text}" if text else str(content)


def signed_lines(products: list[str], indent: str) -> str:
    """A sum with one product a line, each after its sign."""
    lines = [f"\n{indent}- {product[1:]}" if product[0] == "-" else f"\n{indent}+ {product}" for product in products]
    return "".join(lines) or " 0"
