"""Rational functions of d as text and as LaTeX.

Text uses integers, the variable and + - * / ^ ( ) only, so FORM, Mathematica and the native notation all read it.
Integers stay in FLINT's type while they are printed, because Python refuses to print its own past 4300 digits.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq_poly, fmpz, fmpz_poly

from reductions.algebra.partial_fractions import Denominator, Factors, denominator_factors, factorise, partial_fractions
from reductions.algebra.rational import RationalFunction

Powers = Sequence[tuple[str, int]]
"""Further factors of a coefficient, such as the mass: names as they are to be printed, with non-zero powers."""

# Factoring costs far more than printing, and a long numerator hardly ever splits into anything that helps a reader.
_MAX_FACTORED_DEGREE = 300
_SHORT_BITS = 2000


class Quotient(NamedTuple):
    """(top_content * top factors) / (bottom_content * bottom factors), with the sign in top_content."""

    top_content: fmpz
    top: Factors
    bottom_content: fmpz
    bottom: Factors


def polynomial_text(polynomial: fmpz_poly, variable: str = "d") -> str:
    """Expanded, highest power first, as in 2*d^2-d+3."""
    return integers_text(tuple(map(int, polynomial.coeffs())), variable)


def integers_text(coefficients: tuple[int, ...], variable: str) -> str:
    """The same, from its coefficients."""
    if 0 in coefficients or max(map(abs, coefficients), default=0).bit_length() > _SHORT_BITS:
        pairs = zip(coefficients, power_suffixes(variable, len(coefficients)), strict=True)
        text = "".join([f"{'+' * (entry > 0)}{fmpz(entry)!s}{suffix}" for entry, suffix in pairs if entry][::-1])
    else:
        text = _template(variable, len(coefficients)) % coefficients[::-1]
    return text.replace("+1*", "+").replace("-1*", "-").removeprefix("+") or "0"


@lru_cache(maxsize=512)
def _template(variable: str, count: int) -> str:
    return "".join(f"%+d{suffix.replace('%', '%%')}" for suffix in reversed(power_suffixes(variable, count)))


@lru_cache(maxsize=512)
def power_suffixes(variable: str, count: int) -> list[str]:
    """What follows each coefficient of a polynomial, constant term first."""
    return [f"*{power_text(variable, power)}" if power else "" for power in range(count)]


def factor_text(factor: fmpz_poly, variable: str) -> str:
    if factor.length() == 2 and factor.height_bits() < _SHORT_BITS:
        return _linear_text(int(factor[0]), int(factor[1]), variable)
    return polynomial_text(factor, variable)


@lru_cache(maxsize=4096)
def _linear_text(constant: int, slope: int, variable: str) -> str:
    return polynomial_text(fmpz_poly([constant, slope]), variable)


def denominator_text(denominator: Denominator, variable: str, expanded: bool) -> str:
    """A product, or a sum in brackets. The denominator 1 gives no text."""
    key = variable, expanded
    if key not in denominator.texts:
        factors = ((denominator.polynomial, 1),) if expanded and denominator.factors else denominator.factors
        denominator.texts[key] = "*".join(_product(fmpz(1), factors, (), variable, latex=False))
    return denominator.texts[key]


def polynomial_latex(polynomial: fmpz_poly, variable: str = "d") -> str:
    terms = []
    for power, entry in reversed(list(enumerate(polynomial.coeffs()))):
        if entry:
            size = "" if power and abs(entry) == 1 else str(abs(entry))
            terms.append(("-" if entry < 0 else "") + size + (power_latex(variable, power) if power else ""))
    return join_terms(terms)


def power_text(base: str, power: int) -> str:
    return base if power == 1 else f"{base}^{power}" if power > 0 else f"{base}^({power})"


def power_latex(base: str, power: int) -> str:
    return base if power == 1 else f"{base}^{{{power}}}"


def join_terms(terms: Iterable[str], space: str = "") -> str:
    """A sum of terms, each of which may start with a minus sign."""
    first, *others = list(terms) or ["0"]
    if not space:
        return "".join([first, *[term if term[0] == "-" else f"+{term}" for term in others]])
    signed = (f"{space}-{space}{term[1:]}" if term[0] == "-" else f"{space}+{space}{term}" for term in others)
    return first + "".join(signed)


def factorised_quotient(function: RationalFunction, split_numerator: bool = True) -> Quotient:
    numerator = function.numerator
    if split_numerator and 1 < numerator.degree() <= _MAX_FACTORED_DEGREE:
        return Quotient(*factorise(numerator), *denominator_factors(function))
    return Quotient(*_without_content(numerator), *denominator_factors(function))


def partial_fraction_quotients(function: RationalFunction) -> list[Quotient]:
    """The terms of the partial fractions: the polynomial's, highest power first, then the poles."""
    polynomial, poles = partial_fractions(function)
    variable = fmpz_poly([0, 1])
    quotients = [
        Quotient(entry.p, ((variable, power),) if power else (), entry.q, ())
        for power, entry in reversed(list(enumerate(polynomial.coeffs())))
        if entry
    ]
    return quotients + [_pole_quotient(fmpq_poly(above), factor, power) for above, factor, power in poles]


def _pole_quotient(numerator: fmpq_poly, factor: fmpz_poly, power: int) -> Quotient:
    return Quotient(*_without_content(numerator.numer()), numerator.denom(), ((factor, power),))


def _without_content(polynomial: fmpz_poly) -> tuple[fmpz, Factors]:
    if polynomial.degree() < 1:
        return polynomial[0], ()
    content = polynomial.content() if polynomial.leading_coefficient() > 0 else -polynomial.content()
    return content, ((polynomial // content, 1),)


def _product(content: fmpz, factors: Factors, powers: Powers, variable: str, latex: bool) -> list[str]:
    polynomial, raised = (polynomial_latex, power_latex) if latex else (factor_text, power_text)
    parts = [] if content == 1 else [str(content)]
    for factor, power in factors:
        text = polynomial(factor, variable)
        parts.append(raised(text if text == variable else f"({text})", power))
    return parts + [raised(name, power) for name, power in powers]


def _products(quotient: Quotient, variable: str, powers: Powers, latex: bool) -> tuple[str, list[str], list[str]]:
    upstairs = [(name, power) for name, power in powers if power > 0]
    downstairs = [(name, -power) for name, power in powers if power < 0]
    return (
        "-" if quotient.top_content < 0 else "",
        _product(abs(quotient.top_content), quotient.top, upstairs, variable, latex),
        _product(quotient.bottom_content, quotient.bottom, downstairs, variable, latex),
    )


def quotient_text(quotient: Quotient, variable: str = "d", powers: Powers = ()) -> str:
    if not quotient.top_content:
        return "0"
    sign, top, bottom = _products(quotient, variable, powers, latex=False)
    below = "" if not bottom else f"/{bottom[0]}" if len(bottom) == 1 else f"/({'*'.join(bottom)})"
    return sign + ("*".join(top) or "1") + below


def quotient_latex(quotient: Quotient, variable: str = "d", powers: Powers = ()) -> str:
    if not quotient.top_content:
        return "0"
    sign, top, bottom = _products(quotient, variable, powers, latex=True)
    if not bottom:
        return sign + (r"\,".join(top) or "1")
    return rf"{sign}\frac{{{_fraction_part(top)}}}{{{_fraction_part(bottom)}}}"


def _fraction_part(factors: list[str]) -> str:
    if len(factors) == 1 and factors[0][0] == "(" and factors[0][-1] == ")":
        return factors[0][1:-1]
    return r"\,".join(factors) or "1"
