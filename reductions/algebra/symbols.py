"""Sums in the mass and the symbols, and the symbols that are more than a name."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

from flint import fmpz, fmpz_poly

from reductions.algebra.amplitude import Polynomial
from reductions.algebra.integrand import Scale
from reductions.algebra.printing import Powers, factorised_quotient, join_terms, quotient_text
from reductions.algebra.rational import RationalFunction

_IMAGINARY_UNITS = ("I", "i_")
_NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"\(?(-?[0-9]+)(?:/([0-9]+))?\)?")
_INNERMOST = re.compile(r'"[^"]*"|\([^()\[\]"]*\)|\[[^()\[\]"]*\]')


def term(mass_power: int, powers: Mapping[str, int], function: RationalFunction) -> tuple[Scale, RationalFunction]:
    """In normal form, where the imaginary unit has at most the power 1."""
    symbols = []
    for name, power in sorted(powers.items()):
        if name in _IMAGINARY_UNITS:
            function, power = -function if power % 4 > 1 else function, power % 2
        if power:
            symbols.append((name, power))
    return Scale(mass_power, tuple(symbols)), function


def collected(terms: Iterable[tuple[Scale, RationalFunction]]) -> Polynomial:
    total: Polynomial = {}
    for scale, function in terms:
        total[scale] = total[scale] + function if scale in total else function
    return {scale: function for scale, function in total.items() if function}


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    def multiplied(one: Scale, other: Scale, function: RationalFunction) -> tuple[Scale, RationalFunction]:
        powers = Counter(dict(one.symbols))
        powers.update(dict(other.symbols))
        return term(one.mass_power + other.mass_power, powers, function)

    return collected(multiplied(one, other, x * y) for one, x in left.items() for other, y in right.items())


def names_in(text: str) -> set[str]:
    return set(_NAME.findall(text))


def surviving(symbols: set[str], texts: Iterable[str]) -> set[str]:
    """The symbols that are among the texts, or stand within one."""
    texts = set(texts)
    joined = " ".join(text for text in texts if not text.isidentifier())
    found = texts | names_in(joined)
    return {symbol for symbol in symbols if symbol in found or (not symbol.isidentifier() and symbol in joined)}


@lru_cache(maxsize=4096)
def as_base(text: str, power: int = 2) -> str:
    """A symbol's text, in brackets unless it can take that power in a product as it is."""
    outline, found = text, 1
    while found:
        outline, found = _INNERMOST.subn("_", outline)
    return text if re.fullmatch(r"[\w$?.*^]+" if power == 1 else r"[\w$]+", outline) else f"({text})"


def is_product(symbol: str) -> bool:
    """Whether it is the `p.q` of two momenta."""
    left, _, right = symbol.partition(".")
    return left.isidentifier() and right.isidentifier()


def number_in(text: str | None) -> RationalFunction | None:
    """The value of a numerical mass."""
    match = _NUMBER.fullmatch(text or "")
    return match and RationalFunction(fmpz_poly([fmpz(match[1])]), fmpz_poly([fmpz(match[2] or 1)]))


def at_mass(terms: Iterable[tuple[Scale, RationalFunction]], mass: RationalFunction, unit: int) -> Polynomial:
    """The sum with a number for m^unit."""
    return collected((Scale(0, scale.symbols), x * mass ** (scale.mass_power // unit)) for scale, x in terms)


def sum_text(
    polynomial: Polynomial,
    powers: Callable[[Scale], Powers],
    in_variable: Callable[[RationalFunction], tuple[str, RationalFunction]],
) -> str:
    """In brackets. `powers` names the factors of a scale, and `in_variable` gives a function in its variable."""
    terms = []
    for scale, function in polynomial.items():
        variable, function = ("", function) if function.is_constant else in_variable(function)
        terms.append(quotient_text(factorised_quotient(function), variable, powers(scale)))
    return f"({join_terms(terms)})"
