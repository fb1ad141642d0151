"""Polynomials in constants, with rational coefficients. A constant is known by its text, which SymPy can read."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from math import factorial, floor, prod

from flint import acb, arb, fmpq, fmpz

from reductions.values.value import as_fmpq

Power = int | Fraction
Product = tuple[tuple[str, Power], ...]
"""Constants and their powers, sorted. A prime has a power between 0 and 1."""

PI, LOG_PI, EULER, CLAUSEN = "pi", "log(pi)", "EulerGamma", "Cl2(pi/3)"

_KNOWN: dict[str, Callable[..., arb]] = {
    PI: arb.pi,
    re.escape(LOG_PI): lambda: arb.pi().log(),
    EULER: arb.const_euler,
    re.escape(CLAUSEN): lambda: (acb(1) / 3).exp_pi_i().polylog(2).imag,
    r"(\d+)": lambda prime: arb(prime),
    r"log\((\d+)\)": lambda prime: arb(prime).log(),
    r"zeta\((\d+)\)": lambda n: arb(n).zeta(),
    r"polylog\((\d+),1/2\)": lambda n: acb(0.5).polylog(n).real,
}


def is_named(constant: str) -> bool:
    """Whether it stands for a master's coefficient that has no closed form."""
    return constant[0] == "L"


def known_value(constant: str) -> arb:
    for pattern, function in _KNOWN.items():
        if match := re.fullmatch(pattern, constant):
            return function(*map(int, match.groups()))
    raise KeyError(constant)


def _merged(left: Product, right: Product) -> tuple[Product, int]:
    powers, whole = dict(left), 1
    for constant, power in right:
        powers[constant] = powers.get(constant, 0) + power
        if constant.isdigit() and powers[constant] >= 1:
            powers[constant], whole = powers[constant] - 1, whole * int(constant)
    return tuple(sorted((constant, power) for constant, power in powers.items() if power)), whole


class Exact:
    """Instances never change. No coefficient in `terms` is zero."""

    def __init__(self, terms: Iterable[tuple[Product, fmpq]] = ()) -> None:
        total: dict[Product, fmpq] = {}
        for product, coefficient in terms:
            total[product] = total[product] + coefficient if product in total else coefficient
        self.terms = {product: coefficient for product, coefficient in total.items() if coefficient}

    @classmethod
    def of(cls, number: fmpq | int) -> Exact:
        return cls([((), fmpq(number))])

    @classmethod
    def constant(cls, name: str, power: Power = 1) -> Exact:
        return cls([(((name, power),) if power else (), fmpq(1))])

    def __add__(self, other: Exact) -> Exact:
        return Exact([*self.terms.items(), *other.terms.items()])

    def __mul__(self, other: Exact | fmpq | int) -> Exact:
        if not isinstance(other, Exact):
            return Exact((product, coefficient * other) for product, coefficient in self.terms.items())
        pairs = ((_merged(a, b), x * y) for a, x in self.terms.items() for b, y in other.terms.items())
        return Exact((product, coefficient * whole) for (product, whole), coefficient in pairs)

    def __bool__(self) -> bool:
        return bool(self.terms)

    @property
    def constants(self) -> set[str]:
        return {constant for product in self.terms for constant, _ in product}

    def value(self, of_constant: Callable[[str], arb] = known_value) -> arb:
        values = {constant: of_constant(constant) for constant in self.constants}

        def raised(constant: str, power: Power) -> arb:
            return values[constant] ** (int(power) if power.denominator == 1 else arb(as_fmpq(Fraction(power))))

        return sum((prod((raised(*p) for p in each), start=arb(c)) for each, c in self.terms.items()), arb(0))

    def as_json(self) -> dict[str, str]:
        return {"*".join(f"{name}^{power}" for name, power in each): str(c) for each, c in self.terms.items()}

    @classmethod
    def from_json(cls, data: Mapping[str, str]) -> Exact:
        def product(text: str) -> Product:
            pairs = (factor.split("^") for factor in text.split("*") if factor)
            return tuple((name, Fraction(power) if "/" in power else int(power)) for name, power in pairs)

        return cls((product(text), fmpq(coefficient)) for text, coefficient in data.items())


def total(parts: Iterable[Exact]) -> Exact:
    return Exact(term for part in parts for term in part.terms.items())


def _primes(number: Fraction) -> list[tuple[int, int]]:
    above, below = (fmpz(part).factor() for part in (number.numerator, number.denominator))
    return [*((int(p), int(e)) for p, e in above), *((int(p), -int(e)) for p, e in below)]


def rational_power(base: Fraction, exponent: Fraction) -> Exact:
    result = Exact.of(1)
    for prime, count in _primes(base):
        whole = floor(count * exponent)
        result *= Exact.constant(str(prime), count * exponent - whole) * fmpq(prime) ** whole
    return result


def logarithm(number: Fraction) -> Exact:
    return total(Exact.constant(f"log({prime})") * count for prime, count in _primes(number))


def zeta(n: int) -> Exact:
    if n % 2:
        return Exact.constant(f"zeta({n})")
    return Exact.constant(PI, n) * (abs(fmpq.bernoulli(n)) * 2 ** (n - 1) / factorial(n))


def series_product(left: Sequence[Exact], right: Sequence[Exact]) -> list[Exact]:
    return [total(left[k] * right[n - k] for k in range(n + 1)) for n in range(min(len(left), len(right)))]


def exponential(exponent: Sequence[Exact]) -> list[Exact]:
    """Of a power series without a constant term."""
    terms = [Exact.of(1)]
    for n in range(1, len(exponent)):
        terms.append(total(exponent[k] * terms[n - k] * fmpq(k, n) for k in range(1, n + 1)))
    return terms
